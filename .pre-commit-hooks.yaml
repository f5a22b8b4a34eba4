- id: verify
  name: verify interlockings
  description: Verifies every station and device that a commit touches, through its includes and tables too.
  language: python
  entry: verify changed
  # No `files` pattern: a table or an include may have any name, as Excel's tab-separated .txt does.
  # pre-commit names no deleted files, so the hook must run to look for them.
  always_run: true
  require_serial: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
