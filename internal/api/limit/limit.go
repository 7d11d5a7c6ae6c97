// Package limit declares what a server allows: each limit once, with its flag,
// its default and the words of its refusal.
package limit

import (
	"fmt"
	"runtime"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Limits bounds what requests may cost. A zero field is no limit.
type Limits struct {
	MessageBytes   Bytes         // one gRPC message, or HTTP body
	UploadBytes    Bytes         // a request once it is joined and parsed, and a file once it is decompressed
	Variables      int           // of one problem
	Rows           int           // of one problem
	Entries        int           // of one matrix
	Depth          int           // of one expression
	FactorBytes    Bytes         // the factors of one solve
	MemoryBytes    Bytes         // the requests, workspaces and factors of all solves together
	SolveTime      time.Duration // of one solve
	ClientTimeout  time.Duration // waiting for a client to send or to read
	SessionTimeout time.Duration // of a session with nothing to do
	Solves         int           // running at once
	Queue          int           // waiting to run
	Rate           int           // calls per second from one caller
	Jobs           int           // queued or running, in the whole store
}

// The flags of `saddle serve` that set the limits.
const (
	MessageFlag   = "max-message-size"
	UploadFlag    = "max-upload-size"
	VariablesFlag = "max-variables"
	RowsFlag      = "max-rows"
	EntriesFlag   = "max-entries"
	DepthFlag     = "max-depth"
	FactorFlag    = "max-factor-memory"
	MemoryFlag    = "max-memory"
	SolveTimeFlag = "max-solve-time"
	ClientFlag    = "client-timeout"
	SessionFlag   = "session-timeout"
	SolvesFlag    = "max-solves"
	QueueFlag     = "max-queue"
	RateFlag      = "max-rate"
	JobsFlag      = "max-jobs"
)

// Default returns limits that are above what real users bring, for this machine.
func Default() Limits {
	memory := Memory()
	return Limits{
		MessageBytes: min(256<<20, memory/8), UploadBytes: min(1<<30, memory/4), // these two come before the budget
		Variables: 10_000_000, Rows: 10_000_000, Entries: 200_000_000, Depth: 100_000,
		FactorBytes: memory / 2, MemoryBytes: memory / 4 * 3,
		SolveTime: 24 * time.Hour, ClientTimeout: 10 * time.Minute, SessionTimeout: time.Hour,
		Solves: max(16, 4*runtime.GOMAXPROCS(0)), Queue: 1024, Rate: 10_000, Jobs: 100_000,
	}
}

// Entry describes one limit.
type Entry struct {
	Flag, Help string
	Value      any // a *Bytes, an *int or a *time.Duration
}

// List returns the limits, bound to the fields of l.
func (l *Limits) List() []Entry {
	return []Entry{
		{MessageFlag, "size of one gRPC message, or of an HTTP request's body", &l.MessageBytes},
		{UploadFlag, "size of a request once joined and parsed, and of a file once decompressed", &l.UploadBytes},
		{VariablesFlag, "variables of a problem", &l.Variables},
		{RowsFlag, "rows of a problem", &l.Rows},
		{EntriesFlag, "stored entries of a Jacobian, a Hessian or a KKT block", &l.Entries},
		{DepthFlag, "nesting of an expression", &l.Depth},
		{FactorFlag, "memory of the factors of one solve", &l.FactorBytes},
		{MemoryFlag, "memory of all requests, workspaces and factors together", &l.MemoryBytes},
		{SolveTimeFlag, "wall time of one solve", &l.SolveTime},
		{ClientFlag, "wait for a client to send, to answer a callback or to read", &l.ClientTimeout},
		{SessionFlag, "time for which a session may be idle", &l.SessionTimeout},
		{SolvesFlag, "solves running at once", &l.Solves},
		{QueueFlag, "calls waiting for their turn to run", &l.Queue},
		{RateFlag, "calls per second from one caller", &l.Rate},
		{JobsFlag, "jobs that are queued or running", &l.Jobs},
	}
}

// Number returns the entry's value and its unit, which is empty for a count.
func (e Entry) Number() (value float64, unit string) {
	switch v := e.Value.(type) {
	case *Bytes:
		return float64(*v), "bytes"
	case *time.Duration:
		return v.Seconds(), "seconds"
	default:
		return float64(*v.(*int)), ""
	}
}

// Validate reports the first limit that makes no sense.
func (l Limits) Validate() error {
	for _, e := range l.List() {
		if value, _ := e.Number(); value < 0 {
			return fmt.Errorf("--%s is negative; give 0 for no limit", e.Flag)
		}
	}
	return nil
}

// Error reports something that is past a limit. It is RESOURCE_EXHAUSTED on the wire.
type Error struct {
	What string // such as "the problem has 12 variables"
	Flag string // empty for a limit that no flag sets
	Max  any
}

func (e *Error) Error() string {
	if e.Flag == "" {
		return fmt.Sprintf("%s, and the limit is %v", e.What, e.Max)
	}
	return fmt.Sprintf("%s, and the limit is %v (--%s)", e.What, e.Max, e.Flag)
}

// GRPCStatus lets status.Code read the error, whether or not it crossed a wire.
func (e *Error) GRPCStatus() *status.Status { return status.New(codes.ResourceExhausted, e.Error()) }

// Check returns an *Error if got is above a limit that is set. The format takes got.
func Check[N ~int | ~int64](got, most N, flag, format string) error {
	if most > 0 && got > most {
		return &Error{What: fmt.Sprintf(format, got), Flag: flag, Max: most}
	}
	return nil
}

// CheckUpload refuses a request of this size.
func (l Limits) CheckUpload(bytes int64) error {
	return Check(Bytes(bytes), l.UploadBytes, UploadFlag, "the request takes at least %v")
}
