- id: verify
  name: verify interlockings
  description: Verifies every station and device that a commit touches, through its includes and tables too.
  language: python
  entry: verify changed
  files: '(?i)\.(ilk|csv|tsv|xlsx|bahn|railml|ts2)$|(^|/)interlocking_table\.yml$'
  # pre-commit names no deleted files, so the hook must run to look for them.
  always_run: true
  require_serial: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
