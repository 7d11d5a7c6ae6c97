// Package solves keeps what the running and recent solves of one server have said, for those who watch them.
// A solve only appends to its record. Each watcher reads that at its own pace, so none can slow it.
package solves

import (
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
)

// The bounds on finished solves. Empirical: an afternoon's work by hand, and a result of half a million variables.
const (
	keptPerCaller = 100
	mostBytes     = 64 << 20
	memoryShare   = 16 // nor do they take more than one part in this many of the server's memory budget
)

const idLength = 12 // 60 random bits

// Viewer is who asks.
type Viewer struct {
	Caller   string
	Operator bool // sees every caller's solves
}

func (v Viewer) sees(s *Solve) bool { return v.Operator || v.Caller == s.caller }

// Registry holds every solve that has not finished, and the latest that have.
type Registry struct {
	budget int64

	mu       sync.Mutex
	byID     map[string]*Solve
	shelves  map[string]*shelf // by caller
	bytes    int64             // on all shelves
	latest   time.Time         // of submission
	watchers map[string]int    // by caller
}

// shelf holds one caller's finished solves, oldest first.
type shelf struct {
	solves []*Solve
	bytes  int64
}

// NewRegistry returns a registry for a server with this memory budget, of which 0 is no limit.
func NewRegistry(memory limit.Bytes) *Registry {
	return &Registry{
		budget: min(mostBytes, cmp.Or(int64(memory)/memoryShare, mostBytes)),
		byID:   map[string]*Solve{}, shelves: map[string]*shelf{}, watchers: map[string]int{},
	}
}

// Add lists a solve as waiting. Stop calls stop with a *Stopped. Call End when the solve is over.
func (r *Registry) Add(caller, name string, stop context.CancelCauseFunc) *Solve {
	s := &Solve{ID: strings.ToLower(rand.Text()[:idLength]), caller: caller, stop: stop}
	r.mu.Lock()
	defer r.mu.Unlock()
	// No two have the same time, so it orders them, and marks a place between pages.
	r.latest = time.Unix(0, max(time.Now().UnixNano(), r.latest.UnixNano()+1))
	s.submitted = r.latest.UnixNano()
	s.info = &pb.SolveInfo{Id: s.ID, Name: name, Caller: caller, State: pb.SolveState_SOLVE_STATE_WAITING, SubmitTime: timestamppb.New(r.latest)}
	r.byID[s.ID] = s
	return s
}

// End finishes a solve, with err if it has given no result, and makes room for it among those that are kept.
func (r *Registry) End(s *Solve, err error) {
	s.fail(err)
	s = s.keepsake(r.budget / 2)
	r.mu.Lock()
	defer r.mu.Unlock()
	own := r.shelves[s.caller]
	if own == nil {
		own = new(shelf)
		r.shelves[s.caller] = own
	}
	r.byID[s.ID], own.solves = s, append(own.solves, s)
	own.bytes += s.bytes
	r.bytes += s.bytes
	if len(own.solves) > keptPerCaller {
		r.forgetOldest(own)
	}
	for r.bytes > r.budget { // whoever keeps the most gives way
		r.forgetOldest(slices.MaxFunc(slices.Collect(maps.Values(r.shelves)), func(a, b *shelf) int { return cmp.Compare(a.bytes, b.bytes) }))
	}
}

func (r *Registry) forgetOldest(from *shelf) {
	s := from.solves[0]
	from.solves = slices.Delete(from.solves, 0, 1)
	from.bytes -= s.bytes
	r.bytes -= s.bytes
	delete(r.byID, s.ID)
}

// find answers for another caller's solve as it does for one that never was.
func (r *Registry) find(viewer Viewer, id string) (*Solve, error) {
	if id == "" {
		return nil, wire.Invalid("id", "it is empty; give the id of a solve, from ListSolves")
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if s := r.byID[id]; s != nil && viewer.sees(s) {
		return s, nil
	}
	return nil, status.Errorf(codes.NotFound, "there is no solve %.64q; it may be another caller's, or have ended too long ago", id)
}

// Stopped is the cause with which Stop ends a solve's context.
type Stopped struct{ byOperator bool }

func (s *Stopped) Error() string {
	if s.byOperator {
		return "an operator stopped the solve"
	}
	return "the solve was stopped on request"
}

// Stop asks a solve to end, unless it has.
func (r *Registry) Stop(viewer Viewer, id string) (*pb.SolveInfo, error) {
	s, err := r.find(viewer, id)
	if err != nil {
		return nil, err
	}
	s.requestStop(&Stopped{byOperator: viewer.Caller != s.caller})
	return s.describe(), nil
}
