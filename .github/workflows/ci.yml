name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        command: [.ci/run, ./run matrix]
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 240
    steps:
      - name: Install the basics
        run: apt-get update && apt-get install -y ca-certificates cmake curl g++ git make
      - name: Install micromamba
        run: |
          curl -fsSL --retry 3 -o /usr/local/bin/micromamba \
            https://github.com/mamba-org/micromamba-releases/releases/latest/download/micromamba-linux-64
          chmod +x /usr/local/bin/micromamba
      - uses: actions/checkout@v6
      - name: Let git read the checkout, which another user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: ${{ matrix.command }}

  platforms:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, preset: test-cl }
          - { os: windows-latest, preset: test-clang-cl }
          - { os: macos-latest, preset: test }
          - { os: ubuntu-24.04-arm, preset: test }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: cmake --preset ${{ matrix.preset }}
      - run: cmake --build --preset ${{ matrix.preset }} --parallel 3
      - run: ctest --preset ${{ matrix.preset }} --parallel 3
