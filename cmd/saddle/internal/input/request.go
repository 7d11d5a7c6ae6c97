// Package input turns what a user names on the command line into a request.
package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/text"
)

// Request reads a file, standard input if name is "-", or an example such as "P1:100".
func Request(name string, stdin io.Reader) (*pb.SolveRequest, error) {
	data, err := read(name, stdin)
	if err != nil {
		if request, ok := example(name); ok {
			return request, nil
		}
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s: no such file; give an .nl, .mps, .qps or .json file, or an example such as P1:100", name)
		}
		return nil, err
	}
	switch extension := Extension(name); {
	case len(data) == 0:
		return nil, fmt.Errorf("%s: the file is empty", name)
	case extension == ".json", extension != ".nl" && LooksLikeJSON(data):
		request, err := parseRequest(data)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return request, nil
	case extension == ".nl":
		return NL(name, data), nil
	default:
		return fileRequest(&pb.File{Name: wire.Text(filepath.Base(name)), Content: data}), nil
	}
}

func read(name string, stdin io.Reader) ([]byte, error) {
	if name == "-" {
		return io.ReadAll(stdin)
	}
	return os.ReadFile(name)
}

// Extension returns a path's extension in lower case, looking past any .gz.
func Extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// Stub returns the path of an .nl file without its extension.
func Stub(path string) string {
	for _, extension := range []string{".nl", ".nl.gz"} {
		if at := len(path) - len(extension); at > 0 && strings.EqualFold(path[at:], extension) {
			return path[:at]
		}
	}
	return path
}

// NL returns the request for an .nl file, with the names in the .col and .row files beside it.
func NL(path string, data []byte) *pb.SolveRequest {
	return fileRequest(&pb.File{
		Name: wire.Text(filepath.Base(path)), Format: pb.FileFormat_FILE_FORMAT_NL, Content: data,
		ColFile: companion(path, ".col"), RowFile: companion(path, ".row"),
	})
}

func companion(path, extension string) []byte {
	data, err := os.ReadFile(Stub(path) + extension)
	if err != nil {
		data, _ = os.ReadFile(Stub(path) + strings.ToUpper(extension)) // names are optional
	}
	return data
}

func fileRequest(file *pb.File) *pb.SolveRequest {
	return &pb.SolveRequest{Problem: &pb.SolveRequest_File{File: file}}
}

// example reads NAME[:GRID][:direct]. Whoever solves it knows which names exist.
func example(name string) (*pb.SolveRequest, bool) {
	parts := regexp.MustCompile(`^(?i)(P[0-9][\w-]*)(?::([1-9][0-9]{0,8}))?(:direct)?$`).FindStringSubmatch(name)
	if parts == nil {
		return nil, false
	}
	grid, _ := strconv.Atoi(parts[2]) // 0, the default, if it is absent
	built := &pb.Example{Name: strings.ToUpper(parts[1]), Grid: int32(grid), DirectStart: parts[3] != ""}
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: built}}, true
}

// LooksLikeJSON reports whether a file, plain or gzipped, opens with a brace.
func LooksLikeJSON(data []byte) bool {
	const enough = 1024
	head := data[:min(len(data), enough)]
	if unpacked, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		head, _ = io.ReadAll(io.LimitReader(unpacked, enough)) // whoever reads the whole reports any damage
	}
	head, _ = text.Decode(head)
	return bytes.HasPrefix(bytes.TrimSpace(blankAsides(bytes.Clone(head))), []byte("{"))
}

// Explain words an error about a request in the terms of the command line, where path was the input.
func Explain(err error, path string) string {
	message := status.Convert(err).Message()
	for _, r := range [][2]string{
		{"file.content:", path + ":"}, {"file.col_file:", Stub(path) + ".col:"}, {"file.row_file:", Stub(path) + ".row:"},
		{"file.objective:", "option objno:"}, {"options.inner_solver:", "option inner:"}, {"options.", "option "},
	} {
		if rest, ok := strings.CutPrefix(message, r[0]); ok {
			return r[1] + rest
		}
	}
	return message
}
