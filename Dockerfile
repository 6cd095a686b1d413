FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags '-s -w' -o /postern ./cmd/postern && mkdir /empty

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /postern /postern
COPY --from=build --chown=65532:65532 /empty /data
# SQLite spills large statements into temporary files.
COPY --from=build --chown=65532:65532 /empty /tmp
WORKDIR /data
USER 65532:65532
ENV POSTERN_ADDR=:8787 POSTERN_DATA=/data
VOLUME /data
EXPOSE 8787
ENTRYPOINT ["/postern"]
CMD ["serve"]
