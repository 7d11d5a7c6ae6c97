package service

import (
	"time"

	"github.com/saddle/saddle/internal/api/limit"
)

// Bytes is an amount of memory. It is a flag.Value, which reads and prints sizes such as 512MiB.
type Bytes = limit.Bytes

// Limits bounds what requests may cost. A zero field is no limit.
// A refusal names the flag of `saddle serve` that stands beside its field here.
type Limits struct {
	MessageBytes   Bytes         // --max-message-size: one gRPC message
	UploadBytes    Bytes         // --max-upload-size: a request once it is joined and parsed, and a file once it is decompressed
	Variables      int           // --max-variables: of one problem
	Rows           int           // --max-rows: of one problem
	Entries        int           // --max-entries: of one matrix
	Depth          int           // --max-depth: of one expression
	FactorBytes    Bytes         // --max-factor-memory: the factors of one solve
	MemoryBytes    Bytes         // --max-memory: the requests, workspaces and factors of all solves together
	SolveTime      time.Duration // --max-solve-time: of one solve
	ClientTimeout  time.Duration // --client-timeout: each wait for a client to send or to read
	SessionTimeout time.Duration // --session-timeout: how long a session may be idle
	Solves         int           // --max-solves: running at once
	Queue          int           // --max-queue: calls waiting to run
	Rate           int           // --max-rate: calls a second from one caller
	Jobs           int           // --max-jobs: queued or running, in the whole store
}
