// Package stream keeps a client that neither sends nor reads from holding a call for ever.
package stream

import (
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/limit"
)

// Watchdog times the waits of one call for its client.
type Watchdog struct {
	timeout time.Duration
	stalled chan error
}

// Supervise runs work, and returns its error, its panic as an error, or ABORTED as soon as one of its
// waits outlasts timeout; 0 is no limit. A handler must return that error at once: in grpc-go nothing
// else unblocks a Send or a Recv. That also ends the call's context, so work then ends by itself.
func Supervise(timeout time.Duration, work func(*Watchdog) error) error {
	w := &Watchdog{timeout: timeout, stalled: make(chan error, 1)}
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer engine.Recover(&err)
		err = work(w)
	}()
	select {
	case err := <-done:
		return err
	case err := <-w.stalled:
		return err
	}
}

// Wait starts the clock on a wait for the client to do something. Call the result when the wait is over.
func (w *Watchdog) Wait(toDo string) (over func() bool) {
	if w.timeout == 0 {
		return func() bool { return true }
	}
	return time.AfterFunc(w.timeout, func() {
		select {
		case w.stalled <- status.Errorf(codes.Aborted, "the client did not %s within %v (--%s)", toDo, w.timeout, limit.ClientFlag):
		default:
		}
	}).Stop
}

// Sender returns send under the watchdog. Flow control makes it block while the client is not reading.
func Sender[M any](w *Watchdog, send func(M) error) func(M) error {
	return func(m M) error {
		defer w.Wait("read its stream")()
		return send(m)
	}
}

// Receiver returns receive under the watchdog.
func Receiver[M any](w *Watchdog, receive func() (M, error)) func() (M, error) {
	return func() (M, error) {
		defer w.Wait("send its request")()
		return receive()
	}
}
