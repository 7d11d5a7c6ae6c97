package solves

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// As the contract states them.
const usualPage, largestPage = 100, 1000

// List returns a page of the solves that viewer may see, newest first.
func (r *Registry) List(viewer Viewer, request *pb.ListSolvesRequest) (*pb.ListSolvesResponse, error) {
	if request.PageSize < 0 {
		return nil, wire.Invalid("page_size", "it is %d; give 0 for the default", request.PageSize)
	}
	for i, state := range request.States {
		if wire.Word(state) == "" {
			return nil, wire.Invalid(wire.At("states", i), "%d is not valid; give waiting, running, completed, failed or cancelled", state)
		}
	}
	before, err := strconv.ParseInt(cmp.Or(request.PageToken, strconv.FormatInt(math.MaxInt64, 10)), 10, 64)
	if err != nil {
		return nil, wire.Invalid("page_token", "it is not one that this server gave; leave it empty for the first page")
	}
	size, page := int(min(cmp.Or(request.PageSize, usualPage), largestPage)), new(pb.ListSolvesResponse)
	for _, s := range r.newestFirst(viewer, before) {
		switch info := s.describe(); {
		case len(request.States) > 0 && !slices.Contains(request.States, info.State):
		case len(page.Solves) == size:
			page.NextPageToken = strconv.FormatInt(before, 10)
			return page, nil
		default:
			page.Solves, before = append(page.Solves, info), s.submitted
		}
	}
	return page, nil
}

func (r *Registry) newestFirst(viewer Viewer, before int64) (found []*Solve) {
	r.mu.Lock()
	for _, s := range r.byID {
		if viewer.sees(s) && s.submitted < before {
			found = append(found, s)
		}
	}
	r.mu.Unlock()
	slices.SortFunc(found, func(a, b *Solve) int { return cmp.Compare(b.submitted, a.submitted) })
	return found
}
