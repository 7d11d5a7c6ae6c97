// Package text undoes what editors, operating systems and archivers do to a
// file, so that each reader sees plain UTF-8.
package text

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode returns data as UTF-8 without a byte-order mark. It knows UTF-16 by
// its mark or, failing that, by the zero bytes of its first two characters.
// Anything else comes back uncopied, so binary data behind a text header is safe.
func Decode(data []byte) ([]byte, error) {
	switch {
	case hasPrefix(data, "\xef\xbb\xbf"):
		return data[3:], nil
	case hasPrefix(data, "\xff\xfe\x00\x00"), hasPrefix(data, "\x00\x00\xfe\xff"):
		return nil, errors.New("the file is in UTF-32; save it as UTF-8")
	case hasPrefix(data, gzipMagic):
		return nil, errors.New("the file is gzipped; unpack it first")
	case hasPrefix(data, "\xff\xfe"):
		return fromUTF16(data[2:], binary.LittleEndian)
	case hasPrefix(data, "\xfe\xff"):
		return fromUTF16(data[2:], binary.BigEndian)
	case len(data) < 4:
		return data, nil
	case data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return fromUTF16(data, binary.LittleEndian)
	case data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return fromUTF16(data, binary.BigEndian)
	}
	return data, nil
}

func hasPrefix(data []byte, prefix string) bool {
	return len(data) >= len(prefix) && string(data[:len(prefix)]) == prefix
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	if len(data)%2 != 0 {
		return nil, fmt.Errorf("byte %d: the file is in UTF-16 but ends in half a character; it may be truncated", len(data))
	}
	decoded := make([]byte, 0, len(data)/2)
	for at := 0; at < len(data); at += 2 {
		r := rune(order.Uint16(data[at:]))
		if utf16.IsSurrogate(r) && at+4 <= len(data) {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data[at+2:]))); pair != utf8.RuneError {
				r, at = pair, at+2
			}
		}
		decoded = utf8.AppendRune(decoded, r)
	}
	return decoded, nil
}

// String returns b as valid UTF-8, which a name must be to travel in a message.
// Bytes that are not UTF-8 are read as Latin-1, which keeps distinct names distinct.
func String(b []byte) string {
	if utf8.Valid(b) {
		return string(b)
	}
	runes := make([]rune, len(b))
	for i, c := range b {
		runes[i] = rune(c)
	}
	return string(runes)
}
