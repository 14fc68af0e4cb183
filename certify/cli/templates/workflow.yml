# Replays the audit's certificates. It fails if a verdict changes, or if a certificate is missing or damaged.
name: NAME
on: [push, pull_request]
permissions:
  contents: read
jobs:
  audit:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      # The wheel is the copy of certify that wrote this file.
      - run: python -m pip install WHEEL matplotlib
      - run: |
          certify audit CLAIMS --replay --expected --report audit.md --report audit.html
      - if: always()
        run: test ! -f audit.md || cat audit.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: audit
          path: audit.html
