name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  DOTNET_NOLOGO: "1"
  DOTNET_CLI_TELEMETRY_OPTOUT: "1"

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          # The earlier releases are built from the history.
          fetch-depth: 0
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install Octave and protoc
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends octave tcsh protobuf-compiler protobuf-compiler-grpc \
            libprotobuf-dev libgrpc++-dev
      # With CI=true a test would fail, not be skipped, for want of a program such as ns-3.
      - run: CI=false scripts/test
      - run: scripts/lint
      - run: scripts/check-releases
      - run: scripts/check-packages

  other:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - name: Keep the line ends of the test files
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: dotnet build RisGrpc.sln -c Release
      - name: Solve from Python
        run: |
          python -m pip install ./src/Python
          PATH="$PWD/src/Cli/bin/Release/net10.0:$PATH" python samples/python/precoding.py
      - run: dotnet test RisGrpc.sln -c Release --no-build -maxCpuCount:1
