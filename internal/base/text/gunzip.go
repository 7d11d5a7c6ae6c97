package text

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/saddle/saddle/internal/base/halt"
)

const gzipMagic = "\x1f\x8b"

// SizeError reports gzip data that unpacks to more than the limit.
type SizeError struct {
	Max int64 // bytes
}

func (e *SizeError) Error() string {
	return fmt.Sprintf("the file unpacks to more than the limit of %d bytes", e.Max)
}

// Gunzip unpacks data if it starts with gzip's magic number, and otherwise
// returns it uncopied. It gives up once it has unpacked maxBytes; 0 is no limit.
func Gunzip(ctx context.Context, data []byte, maxBytes int64) ([]byte, error) {
	return GunzipReserving(ctx, data, maxBytes, func(int64) error { return nil })
}

// GunzipReserving is Gunzip, but asks reserve for memory before it takes any, and gives up with its error.
func GunzipReserving(ctx context.Context, data []byte, maxBytes int64, reserve func(bytes int64) error) (_ []byte, err error) {
	defer halt.Catch(&err)
	if !hasPrefix(data, gzipMagic) {
		return data, refuseArchive(data)
	}
	source := bytes.NewReader(data)
	unpacked, err := inflate(halt.On(ctx), source, likelySize(data), maxBytes, reserve)
	if err != nil {
		return nil, fmt.Errorf("byte %d: the gzip data is truncated or damaged: %w", len(data)-source.Len(), err)
	}
	if maxBytes > 0 && int64(len(unpacked)) > maxBytes {
		return nil, &SizeError{Max: maxBytes}
	}
	return unpacked, nil
}

// refuseArchive names the other kinds of compression, which a reader would report as garbled text.
func refuseArchive(data []byte) error {
	var kind string
	switch {
	case hasPrefix(data, "BZh") && hasPrefix(data[min(4, len(data)):], "1AY&SY"):
		kind = "bzip2"
	case hasPrefix(data, "\xfd7zXZ\x00"):
		kind = "xz"
	case hasPrefix(data, "\x28\xb5\x2f\xfd"):
		kind = "zstd"
	case hasPrefix(data, "PK\x03\x04"):
		kind = "zip"
	default:
		return nil
	}
	return fmt.Errorf("the file is compressed by %s, and only gzip is read; unpack it first", kind)
}

func inflate(meter halt.Meter, source io.Reader, size, maxBytes int64, reserve func(int64) error) ([]byte, error) {
	archive, err := gzip.NewReader(source)
	if err != nil {
		return nil, err
	}
	var contents io.Reader = &meteredReader{archive, meter}
	if maxBytes > 0 {
		contents, size = io.LimitReader(contents, maxBytes+1), min(size, maxBytes)
	}
	var unpacked []byte
	for room := size + bytes.MinRead; err == nil; room *= 2 {
		if err := reserve(room); err != nil {
			halt.With(err)
		}
		unpacked = append(make([]byte, 0, room), unpacked...)
		for n := 0; err == nil && len(unpacked) < cap(unpacked); unpacked = unpacked[:len(unpacked)+n] {
			n, err = contents.Read(unpacked[len(unpacked):cap(unpacked)])
		}
	}
	if errors.Is(err, io.EOF) {
		return unpacked, nil
	}
	return nil, err
}

type meteredReader struct {
	io.Reader
	meter halt.Meter
}

func (r *meteredReader) Read(p []byte) (int, error) {
	const bytesPerUnit = 16
	n, err := r.Reader.Read(p)
	r.meter.Spend(n / bytesPerUnit)
	return n, err
}

// likelySize believes the size in gzip's trailer as far as a model file can shrink.
func likelySize(data []byte) int64 {
	const bestRatio = 40
	if len(data) < 4 {
		return 0
	}
	return min(int64(binary.LittleEndian.Uint32(data[len(data)-4:])), bestRatio*int64(len(data)))
}
