package load

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http/httputil"
	"slices"
	"strconv"
	"time"
)

// conn is one keep-alive connection. Its buffers are reused for every request.
type conn struct {
	socket    net.Conn
	in        *bufio.Reader
	script    Script
	request   []byte
	body      []byte
	latencies []time.Duration
}

func dial(ctx context.Context, addr string, script Script) (*conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = socket.Close() }) // nothing is left to send
	return &conn{socket: socket, in: bufio.NewReaderSize(socket, 8<<10), script: script}, nil
}

// exchange sends one request, and times and judges its reply.
func (c *conn) exchange() error {
	c.request = c.script.Request(c.request[:0])
	began := time.Now()
	if _, err := c.socket.Write(c.request); err != nil {
		return err
	}
	status, length, err := c.readHead()
	if err == nil {
		err = c.readBody(length)
	}
	if err != nil {
		return fmt.Errorf("reading a reply: %w", err)
	}
	c.latencies = append(c.latencies, time.Since(began))
	return c.script.Reply(status, c.body)
}

// Body lengths that are not a count of bytes.
const (
	unframed = -1
	chunked  = -2
)

// readHead reads the status line and headers.
func (c *conn) readHead() (status, length int, err error) {
	line, err := c.in.ReadSlice('\n')
	if err != nil {
		return 0, 0, err
	}
	rest, ok := bytes.CutPrefix(line, []byte("HTTP/1.1 "))
	if !ok || len(rest) < 3 {
		return 0, 0, fmt.Errorf("not an HTTP/1.1 status line: %q", line)
	}
	if status, err = strconv.Atoi(string(rest[:3])); err != nil {
		return 0, 0, err
	}
	for length = unframed; err == nil; {
		if line, err = c.in.ReadSlice('\n'); len(line) <= len("\r\n") {
			break
		}
		if value, ok := header(line, "content-length:"); ok {
			length, err = strconv.Atoi(string(value))
		} else if _, ok := header(line, "transfer-encoding:"); ok {
			length = chunked
		}
	}
	return status, length, err
}

// header returns the value in line, if line starts with name in any case.
func header(line []byte, name string) ([]byte, bool) {
	if len(line) < len(name) || line[len(name)-1] != ':' || !bytes.EqualFold(line[:len(name)], []byte(name)) {
		return nil, false
	}
	return bytes.TrimSpace(line[len(name):]), true
}

func (c *conn) readBody(length int) error {
	switch {
	case length >= 0:
		c.body = slices.Grow(c.body[:0], length)[:length]
		_, err := io.ReadFull(c.in, c.body)
		return err
	case length == chunked:
		body := bytes.NewBuffer(c.body[:0])
		if _, err := body.ReadFrom(httputil.NewChunkedReader(c.in)); err != nil {
			return err
		}
		c.body = body.Bytes()
		_, err := c.in.ReadSlice('\n') // the blank line after the last chunk
		return err
	default:
		return errors.New("it has no length, so the connection cannot be reused")
	}
}
