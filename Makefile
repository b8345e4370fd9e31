GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)
DNP3_VERSION := v0.8.2
DNP3 := .tools/dnp3-$(DNP3_VERSION)/dnp3-outstation
TSC := node_modules/.bin/tsc

export CGO_ENABLED := 0

.PHONY: build dist bench demo test tests race lint vet golangci generate packages-demo packages-test fuzz

build:
	go build -o bin/lzh ./cmd/lzh

# An archive and a Debian package for servers and for building nodes.
VERSION ?= $(shell git log -1 --date=format:%Y%m%d.%H%M --format=0~%cd)
dist: dist-amd64 dist-arm64 dist-armhf
dist-%:
	GOOS=linux GOARCH=$(*:armhf=arm) GOARM=7 go build -trimpath \
		-ldflags='-s -X github.com/lzh-scada/lzh/internal/version.release=$(VERSION)' -o bin/lzh-$* ./cmd/lzh
	scripts/package bin/lzh-$* $* $(VERSION) dist

demo: packages-demo build
	bin/lzh demo

# On a fresh machine most of the time goes into compiling. So the checks run beside the tests, nothing
# gets debug information, and all but the race detector share one build without cgo or inlining.
test: export GOFLAGS += '-gcflags=all=-l -dwarf=false'
test: export GOGC := 300
test:
	$(MAKE) --jobs=3 --no-print-directory tests lint

tests: $(TSC) $(DNP3)
	scripts/test

race: $(TSC) $(DNP3)
	CGO_ENABLED=1 RAPID_SEED=1 go test -race -gcflags=all=-dwarf=false -vet=off -timeout 30m ./...

lint: vet golangci

vet: $(TSC)
	nice go tool templ generate -check
	nice go vet ./...
	$(TSC) -p .
	$(TSC) -p assets/worker

golangci: $(GOLANGCI)
	nice $(GOLANGCI) run ./...

# The figures of docs/performance.md. SPAN is the time of the longest measurement; all together take two and a half times that.
SPAN ?= 10m
bench: packages-demo
	go test ./e2e -count 1 -timeout 0 -v -run 'Bench$(BENCH)' -bench-span $(SPAN)

generate:
	go tool templ generate

# Each fuzz test for FUZZTIME. `make test` runs only their seeds.
FUZZTIME ?= 10s
fuzz:
	scripts/fuzz $(FUZZTIME)

packages-demo:
	@scripts/install-packages postgresql

packages-test:
	@scripts/install-packages postgresql gcc libc6-dev chromium-headless-shell fonts-dejavu-core npm \
		python3-pymodbus python3-serial-asyncio python3-aiosmtpd socat mbpoll knxd knxd-tools iproute2 \
		g++ tshark mosquitto mosquitto-clients

$(GOLANGCI):
	GOBIN=$(CURDIR)/.tools nice go install -ldflags=-s '-gcflags=github.com/...=-N -l -dwarf=false' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
	mv .tools/golangci-lint $@

# A peer for the tests. It is under the GPL, so it is only run.
$(DNP3):
	GOBIN=$(CURDIR)/$(@D) go install -ldflags=-s github.com/dscsystems/go-dnp3/cmd/dnp3-outstation@$(DNP3_VERSION)

$(TSC): package-lock.json | packages-test
	npm ci --ignore-scripts --no-audit --no-fund
	touch $@
