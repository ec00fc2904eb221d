name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian has Chromium as a plain package, and .ci/run installs what it needs as root.
    container: python:3.11-bookworm
    timeout-minutes: 45
    services:
      postgres:
        image: postgres:15
        env:
          POSTGRES_HOST_AUTH_METHOD: trust
        options: --health-cmd pg_isready --health-interval 5s --health-retries 10
    env:
      TPG_TEST_POSTGRES_URL: postgres://postgres@postgres:5432/postgres
      # The classic data sets belong to their authors, so the tests that read them skip here.
      TPG_CLASSIC_DATA: none
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
