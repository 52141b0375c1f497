# Pushing a tag such as v1.2.3 builds the prebuilds, tests each, and publishes with provenance.
# Started by hand, it does the same as a dry run, and leaves the tarballs as an artifact.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

jobs:
  native:
    strategy:
      matrix:
        runner: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 20 }
      - run: npm ci
      - run: npm test
      - uses: actions/upload-artifact@v7
        with: { name: 'prebuilds-${{ matrix.runner }}', path: prebuilds, overwrite: true }

  # This job cross-builds the Linux prebuilds and WebAssembly itself, and runs each.
  pack:
    needs: native
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory '*'
      - run: apt-get update && apt-get install --yes qemu-user wine wine64
      - if: github.event_name == 'push'
        run: test "v$(node -p 'require("./package.json").version')" = "$GITHUB_REF_NAME"
      - run: npm pkg set "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: .ci/run
      - run: npm run test:platforms
      - uses: actions/download-artifact@v8
        with: { pattern: prebuilds-*, path: prebuilds, merge-multiple: true }
      # npm runs no script when it publishes a tarball, so the checks for publishing run here.
      - run: npm_command=publish node scripts/build/checkout.mjs
      - run: npm run aliases -- tarballs && npm pack --pack-destination=tarballs
      - uses: actions/upload-artifact@v7
        with: { name: tarballs, path: tarballs, overwrite: true }

  # Trusted publishing needs Node 22.14 and npm 11.5.1, or later, and takes no token.
  publish:
    needs: pack
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 24 }
      - run: npm install --global 'npm@^11.5.1'
      - uses: actions/download-artifact@v8
        with: { name: tarballs, path: tarballs }
      - run: node scripts/release/publish.mjs tarballs ${{ github.event_name == 'push' && '--provenance' || '--dry-run' }}
