GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)
TSC := node_modules/.bin/tsc

.PHONY: build demo test lint generate generated-current packages-demo packages-test fuzz

build:
	CGO_ENABLED=0 go build -o bin/lzh ./cmd/lzh

demo: packages-demo build
	bin/lzh demo

test: packages-test generated-current lint
	RAPID_SEED=1 go test -race -timeout 12m ./...

lint: $(GOLANGCI) $(TSC)
	go vet ./...
	$(GOLANGCI) run ./...
	$(TSC) -p .

generate:
	go tool templ generate

generated-current:
	go tool templ generate -check

# Each fuzz test for FUZZTIME. `make test` runs only their seeds.
FUZZTIME ?= 10s
fuzz:
	scripts/fuzz $(FUZZTIME)

packages-demo:
	@scripts/install-packages postgresql

packages-test:
	@scripts/install-packages postgresql gcc libc6-dev chromium fonts-dejavu-core npm \
		python3-pymodbus python3-serial-asyncio python3-aiosmtpd socat mbpoll

$(GOLANGCI):
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
	mv .tools/golangci-lint $@

$(TSC): package-lock.json | packages-test
	npm ci --no-audit --no-fund
	touch $@
