GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)
TSC := node_modules/.bin/tsc

export CGO_ENABLED := 0

.PHONY: build cross demo test tests race lint generate packages-demo packages-test fuzz

build:
	go build -o bin/lzh ./cmd/lzh

# For building nodes.
cross:
	GOARCH=arm64 go build -o bin/lzh-arm64 ./cmd/lzh
	GOARCH=arm GOARM=7 go build -o bin/lzh-armv7 ./cmd/lzh

demo: packages-demo build
	bin/lzh demo

# On a fresh machine most of the time goes into compiling. So the checks run beside the tests, nothing
# gets debug information, and all but the race detector share one build without cgo or inlining.
test: export GOFLAGS += '-gcflags=all=-l -dwarf=false'
test: export GOGC := 300
test:
	$(MAKE) --jobs=2 --no-print-directory tests lint

tests: $(TSC)
	scripts/test

race: $(TSC)
	CGO_ENABLED=1 RAPID_SEED=1 go test -race -gcflags=all=-dwarf=false -vet=off -timeout 30m ./...

lint: $(GOLANGCI) $(TSC)
	nice go tool templ generate -check
	nice go vet ./...
	nice $(GOLANGCI) run ./...
	$(TSC) -p .
	$(TSC) -p assets/worker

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
	GOBIN=$(CURDIR)/.tools nice go install -ldflags=-s github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
	mv .tools/golangci-lint $@

$(TSC): package-lock.json | packages-test
	npm ci --ignore-scripts --no-audit --no-fund
	touch $@
