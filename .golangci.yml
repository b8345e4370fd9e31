version: "2"

run:
  tests: true
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - exhaustive
    - gocognit
    - intrange
    - nilerr
    - nolintlint
    - revive
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      rules:
        point-stands-alone:
          files: ["**/internal/point/*.go", "!$test"]
          deny:
            - pkg: github.com/lzh-scada/lzh
              desc: point imports nothing of ours
        field-and-engine-know-no-server:
          files:
            - "**/internal/driver/**"
            - "**/internal/engine/**"
            - "**/internal/protocol/**"
            - "**/internal/record/**"
            - "**/internal/runner/**"
            - "**/internal/site/**"
            - "**/internal/spool/**"
            - "**/internal/transport/**"
            - "!$test"
          deny:
            - pkg: github.com/jackc/pgx
              desc: this code also runs where there is no database
            - pkg: net/http
              desc: this code knows nothing of HTTP
            - pkg: github.com/lzh-scada/lzh/internal/centre
              desc: the centre uses this code, never the reverse
            - pkg: github.com/lzh-scada/lzh/internal/history
              desc: this code also runs where there is no database
        protocols-know-no-points:
          files: ["**/internal/protocol/**", "**/internal/transport/**", "!$test"]
          deny:
            - pkg: github.com/lzh-scada/lzh/internal/driver
              desc: drivers use protocols, never the reverse
            - pkg: github.com/lzh-scada/lzh/internal/engine
              desc: protocols know no engine
            - pkg: github.com/lzh-scada/lzh/internal/site
              desc: protocols know no site
        handlers-hold-no-sql:
          files: ["**/internal/api/**", "**/web/**", "!$test"]
          deny:
            - pkg: github.com/jackc/pgx
              desc: handlers call the centre, which checks rights
  exclusions:
    generated: strict
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/lzh-scada/lzh]
