# Not yet run on GitHub. What it calls, .ci/run, is run on Debian 12 as root.
name: CI
on:
  push:
  pull_request:
  schedule:
    - cron: "17 3 * * 0"
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: ${{ github.event_name == 'schedule' && 240 || 45 }}
    strategy:
      fail-fast: false
      matrix:
        stages: ${{ fromJSON(github.event_name == 'schedule' && '["acceptance"]' || '["lint site alone", "tests", "sanitizers", "tidy", "mpich"]') }}
    container:
      image: debian:12
      # The tests of several nodes and of Slurm make their own network namespaces.
      options: --privileged --init --shm-size=1g
    env:
      CCACHE_DIR: /ccache
      CMAKE_CXX_COMPILER_LAUNCHER: ccache
    steps:
      # Without git, the checkout would be a plain archive, and the linters would find no files.
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates ccache
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: /ccache
          key: ccache-${{ matrix.stages }}-${{ github.sha }}
          restore-keys: ccache-${{ matrix.stages }}-
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run ${{ matrix.stages }}
