FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /out/lzh ./cmd/lzh && mkdir /out/data

# The image has no PostgreSQL of its own: set LZH_DATABASE_URL, as compose.yaml does.
FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /out/lzh /usr/local/bin/lzh
COPY --from=build --chown=nonroot:nonroot /out/data /var/lib/lzh
ENV LZH_DATA=/var/lib/lzh LZH_LISTEN=:8080
USER nonroot
VOLUME /var/lib/lzh
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/lzh"]
CMD ["serve"]
