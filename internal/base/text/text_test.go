package text

import (
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestEveryEncodingDecodesToTheSameText(t *testing.T) {
	const want = "aé\U0001D465\n"
	for name, data := range map[string]string{
		"UTF-8":           want,
		"UTF-8, marked":   "\xef\xbb\xbf" + want,
		"UTF-16LE":        "a\x00\xe9\x00\x35\xd8\x65\xdc\n\x00",
		"UTF-16LE marked": "\xff\xfea\x00\xe9\x00\x35\xd8\x65\xdc\n\x00",
		"UTF-16BE":        "\x00a\x00\xe9\xd8\x35\xdc\x65\x00\n",
		"UTF-16BE marked": "\xfe\xff\x00a\x00\xe9\xd8\x35\xdc\x65\x00\n",
	} {
		if got, err := Decode([]byte(data)); err != nil || string(got) != want {
			t.Errorf("%s: Decode = %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestDecodeLeavesBinaryDataUncopied(t *testing.T) {
	data := []byte("b3 1 1 0\n\x00\xff\x00\xfe")
	if got, err := Decode(data); err != nil || &got[0] != &data[0] || len(got) != len(data) {
		t.Errorf("Decode = %q, %v; want its argument", got, err)
	}
}

func TestDecodeNamesWhatItRefuses(t *testing.T) {
	for data, want := range map[string]string{"\xff\xfea\x00b": "truncated", "\xff\xfe\x00\x00a\x00\x00\x00": "UTF-32"} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Decode(%q) = %v; want an error with %q", data, err, want)
		}
	}
}

func TestStringReadsLatin1(t *testing.T) {
	for _, name := range []string{"café", "caf\xe9"} {
		if got := String([]byte(name)); got != "café" {
			t.Errorf("String(%q) = %q", name, got)
		}
	}
}

func zipped(contents []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(contents)
	_ = w.Close()
	return packed.Bytes()
}

func TestGunzipStopsAtItsLimit(t *testing.T) {
	contents := bytes.Repeat([]byte("x"), 100_000)
	packed := zipped(contents)
	for _, limit := range []int64{0, 100_000} {
		if got, err := Gunzip(t.Context(), packed, limit); err != nil || !bytes.Equal(got, contents) {
			t.Errorf("limit %d: got %d bytes, %v", limit, len(got), err)
		}
	}
	if _, err := Gunzip(t.Context(), packed, 99_999); !errors.As(err, new(*SizeError)) {
		t.Errorf("over the limit: %v; want a SizeError", err)
	}
	if _, err := Gunzip(t.Context(), packed[:len(packed)/2], 0); err == nil || !strings.Contains(err.Error(), "truncated") {
		t.Errorf("half a file: %v; want it called truncated", err)
	}
}

func FuzzUnpackAndDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\x35\xd8"))
	f.Add(zipped([]byte("NAME")))
	f.Fuzz(func(t *testing.T, data []byte) {
		data, _ = Gunzip(t.Context(), data, 1<<16)
		data, _ = Decode(data)
		if !utf8.ValidString(String(data)) {
			t.Errorf("String(%q) is not UTF-8", data)
		}
	})
}

func TestArchivesAreRefusedByName(t *testing.T) {
	if _, err := Decode([]byte("\x1f\x8b\x08\x00")); err == nil || !strings.Contains(err.Error(), "gzipped") {
		t.Errorf("Decode = %v; want gzip to be named", err)
	}
	for kind, magic := range map[string]string{"bzip2": "BZh91AY&SY", "xz": "\xfd7zXZ\x00", "zstd": "\x28\xb5\x2f\xfd", "zip": "PK\x03\x04"} {
		if _, err := Gunzip(t.Context(), []byte(magic), 0); err == nil || !strings.Contains(err.Error(), "by "+kind) {
			t.Errorf("%s: got %v", kind, err)
		}
	}
}
