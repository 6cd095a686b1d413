FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags '-s -w' -o /postern ./cmd/postern && mkdir -m 700 /data

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /postern /postern
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
ENV POSTERN_ADDR=:8787 POSTERN_DATA=/data
VOLUME /data
EXPOSE 8787
ENTRYPOINT ["/postern"]
CMD ["serve"]
