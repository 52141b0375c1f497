# Looks for faults with inputs that no earlier run has had. CONTRIBUTING.md says how to repeat a failure.
name: New inputs

on:
  schedule:
    - cron: '41 3 * * *'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  search:
    strategy:
      fail-fast: false
      matrix:
        command: [npm test, npm run test:sanitized, npm run fuzz -- 1200]
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory '*'
      - if: contains(matrix.command, 'fuzz')
        run: apt-get update && apt-get install --yes clang libclang-rt-dev
      - run: npm ci
      - run: echo "SEED=$((GITHUB_RUN_ID % 2147483647))" | tee --append "$GITHUB_ENV"
      - run: ${{ matrix.command }}
      - if: failure() && contains(matrix.command, 'fuzz')
        uses: actions/upload-artifact@v7
        with:
          name: fuzzer-finds
          path: .cache/fuzz/*-*
          include-hidden-files: true
