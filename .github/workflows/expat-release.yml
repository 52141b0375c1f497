# Fails when expat's latest release is not the one that we pin. CONTRIBUTING.md says how to move the pin.
name: Expat release

on:
  schedule:
    - cron: '17 6 * * *'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          pinned=R_$(jq --raw-output .version scripts/vendor/pin.json | tr . _)
          latest=$(gh release view --repo libexpat/libexpat --json tagName --jq .tagName)
          echo "pinned: $pinned, latest: $latest"
          test "$pinned" = "$latest"
