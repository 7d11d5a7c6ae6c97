package engine

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"path"
	"strings"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/text"
	"github.com/saddle/saddle/model"
)

const contentField = "file.content"

func (e Engine) loadFile(ctx context.Context, f *pb.File) (source, error) {
	content, err := e.unpack(ctx, contentField, f.GetContent())
	if err != nil {
		return source{}, err
	}
	if len(content) == 0 {
		return source{}, wire.Invalid(contentField, "it is empty; give the bytes of the file, as the server opens no path")
	}
	switch format := formatOf(f, content); format {
	case pb.FileFormat_FILE_FORMAT_NL:
		return e.loadNL(ctx, f, content)
	case pb.FileFormat_FILE_FORMAT_MPS:
		return e.loadMPS(ctx, f, content)
	default:
		return source{}, wire.Invalid("file.format", "%d is not valid; give FILE_FORMAT_NL or FILE_FORMAT_MPS", format)
	}
}

// unpack undoes gzip, within the limit on uploads, and UTF-16.
func (e Engine) unpack(ctx context.Context, field string, packed []byte) ([]byte, error) {
	var refused error
	data, err := text.GunzipReserving(ctx, packed, int64(e.Limits.UploadBytes), func(bytes int64) error {
		refused = e.reserve(ctx, bytes)
		return refused
	})
	if refused != nil {
		return nil, refused
	}
	if errors.As(err, new(*text.SizeError)) {
		return nil, &limit.Error{What: field + " is too large once decompressed", Flag: limit.UploadFlag, Max: e.Limits.UploadBytes}
	}
	if err == nil {
		data, err = text.Decode(data)
	}
	if err != nil {
		return nil, &wire.FieldError{Field: field, Err: err}
	}
	return data, nil
}

func formatOf(f *pb.File, content []byte) pb.FileFormat {
	if f.GetFormat() != pb.FileFormat_FILE_FORMAT_UNSPECIFIED {
		return f.GetFormat()
	}
	switch path.Ext(strings.TrimSuffix(strings.ToLower(f.GetName()), ".gz")) {
	case ".nl":
		return pb.FileFormat_FILE_FORMAT_NL
	case ".mps", ".qps":
		return pb.FileFormat_FILE_FORMAT_MPS
	}
	// An .nl file opens with g or b and then a number, which no MPS section does.
	head := bytes.TrimSpace(content)
	if len(head) > 1 && strings.IndexByte("gbGB", head[0]) >= 0 && head[1] <= '9' {
		return pb.FileFormat_FILE_FORMAT_NL
	}
	return pb.FileFormat_FILE_FORMAT_MPS
}

func (e Engine) loadNL(ctx context.Context, f *pb.File, content []byte) (src source, err error) {
	options := model.NLOptions{Threads: e.Threads}
	if options.ColFile, err = e.unpack(ctx, "file.col_file", f.GetColFile()); err != nil {
		return src, err
	}
	if options.RowFile, err = e.unpack(ctx, "file.row_file", f.GetRowFile()); err != nil {
		return src, err
	}
	if f.GetObjective() < 0 {
		return src, wire.Invalid("file.objective", "it is %d; count from 1, or give 0 for none", f.GetObjective())
	}
	if f.Objective != nil {
		options.Objective = cmp.Or(int(*f.Objective), model.NoObjective)
	}
	src = source{maybeEquations: true, advance: expressionSpace(len(content))}
	if err := e.reserve(ctx, src.advance); err != nil {
		return src, err
	}
	options.Limits = e.limitsWithin(ctx, &src.advance)
	src.problem, src.warnings, err = model.ReadNL(ctx, content, options)
	return src, modelFault(err, contentField, renamer("file.", nil))
}

func (e Engine) loadMPS(ctx context.Context, f *pb.File, content []byte) (source, error) {
	if len(f.GetColFile())+len(f.GetRowFile()) > 0 || f.Objective != nil {
		return source{}, wire.Invalid("file", "col_file, row_file and objective apply to .nl files only; leave them out")
	}
	advance := tableSpace(content)
	if err := e.reserve(ctx, advance); err != nil {
		return source{}, err
	}
	q, warnings, err := model.ReadMPS(ctx, content, model.MPSOptions{Limits: e.modelLimits()})
	if err != nil {
		return source{}, modelFault(err, contentField, nil)
	}
	problem, err := q.Problem(ctx, e.modelLimits())
	return source{problem: problem, warnings: warnings, advance: advance}, modelFault(err, contentField, nil)
}
