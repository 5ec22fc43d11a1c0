"""The blocking and the asyncio client, and the local server that either may start."""
