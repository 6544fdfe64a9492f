version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - intrange
    - makezero
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    depguard:
      # Each layer may import only itself and those after it. Tests may import anything.
      rules:
        app:
          files: ["**/internal/app/**", "!$test"]
          list-mode: lax
          deny: &higher [{ pkg: bilc/internal, desc: a higher layer }]
          allow: [bilc/internal/app, bilc/internal/driver, bilc/internal/method, bilc/internal/master, bilc/internal/analysis, bilc/internal/verify, bilc/internal/follower, bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        driver:
          files: ["**/internal/driver/**", "!$test"]
          list-mode: lax
          deny: *higher
          allow: [bilc/internal/driver, bilc/internal/method, bilc/internal/master, bilc/internal/analysis, bilc/internal/verify, bilc/internal/follower, bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        method:
          files: ["**/internal/method/**", "!$test"]
          list-mode: lax
          deny: *higher
          allow: [bilc/internal/method, bilc/internal/master, bilc/internal/analysis, bilc/internal/verify, bilc/internal/follower, bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        master:
          files: ["**/internal/master/**", "!$test"]
          list-mode: lax
          deny: *higher
          allow: [bilc/internal/master, bilc/internal/analysis, bilc/internal/verify, bilc/internal/follower, bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        analysis:
          files: ["**/internal/analysis/**", "!$test"]
          list-mode: lax
          deny: *higher
          allow: [bilc/internal/analysis, bilc/internal/verify, bilc/internal/follower, bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        verify:
          files: ["**/internal/verify/**", "!$test"]
          list-mode: lax
          deny: *higher
          allow: [bilc/internal/verify, bilc/internal/follower, bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        follower:
          files: ["**/internal/follower/**", "!$test"]
          list-mode: lax
          deny: *higher
          allow: [bilc/internal/follower, bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        mip:
          files: ["**/internal/mip/**", "!$test"]
          list-mode: lax
          deny: &higherAndBackends [{ pkg: bilc/internal, desc: a higher layer }, { pkg: bilc/backends, desc: it is built on mip }]
          allow: [bilc/internal/mip, bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        load:
          files: ["**/internal/load/**", "!$test"]
          list-mode: lax
          deny: *higherAndBackends
          allow: [bilc/internal/load, bilc/internal/render, bilc/internal/format, bilc/internal/base]
        render:
          files: ["**/internal/render/**", "!$test"]
          list-mode: lax
          deny: *higherAndBackends
          allow: [bilc/internal/render, bilc/internal/format, bilc/internal/base]
        format:
          files: ["**/internal/format/**", "!$test"]
          list-mode: lax
          deny: *higherAndBackends
          allow: [bilc/internal/format, bilc/internal/base]
        base:
          files: ["**/internal/base/**", "!$test"]
          list-mode: lax
          deny: *higherAndBackends
          allow: [bilc/internal/base]
    errcheck:
      # A buffered writer keeps its first error for Flush, which is checked.
      exclude-functions:
        - (*bufio.Writer).Write
        - (*bufio.Writer).WriteByte
        - (*bufio.Writer).WriteRune
        - (*bufio.Writer).WriteString
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
