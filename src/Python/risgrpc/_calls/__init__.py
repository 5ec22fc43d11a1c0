"""The service's calls, written once for both clients, as coroutines over a transport."""
