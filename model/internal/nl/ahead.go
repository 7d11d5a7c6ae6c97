package nl

import (
	"bytes"
	"context"

	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/model/internal/expr"
)

// A text file ends with its J and G segments, whose numbers depend on nothing before them. A second
// thread reads those ahead. It stops at anything else, and leaves any fault for the first to find.

// leastAhead is the length of text that repays a thread. Empirical.
const leastAhead = 1 << 17

// ahead holds the entries of consecutive segments.
type ahead struct {
	segments []aheadSegment
	entries  []expr.Term
}

// aheadSegment spans the text from its count of entries to the end of the last.
type aheadSegment struct{ from, to, entries int }

// readWithHelper reads as far as a segment of the file's second half, while the rest is read ahead.
func (r *reader) readWithHelper(ctx context.Context) (err error) {
	middle := (r.at + len(r.data)) / 2
	found := bytes.Index(r.data[middle:], []byte("\nJ"))
	if found < 0 || len(r.data)-middle-found < leastAhead {
		return nil
	}
	helper := reader{scanner: scanner{data: r.data, at: middle + found, meter: halt.On(ctx)}, Model: &Model{Header: r.Header}}
	end := helper.at
	team.Both(func() { err = attempt(func() { r.readUpTo(end) }) }, func() { _ = attempt(helper.readAhead) })
	r.ahead = helper.ahead
	return err
}

// attempt returns the error with which a reading ends.
func attempt(read func()) (err error) {
	defer halt.Catch(&err)
	defer catch(&err)
	read()
	return nil
}

func (r *reader) readAhead() {
	const shortestEntry = len("0 0\n")
	a, h := &r.ahead, &r.Header
	a.entries = make([]expr.Term, 0, min(h.JacobianEntries+h.GradientEntries, (len(r.data)-r.at)/shortestEntry))
	for r.nextLine() && (r.data[r.at] == 'J' || r.data[r.at] == 'G') {
		r.at++
		r.integer("a row")
		from, before := r.at, len(a.entries)
		a.entries = r.appendEntries(a.entries)
		a.segments = append(a.segments, aheadSegment{from, r.at, len(a.entries) - before})
	}
}

// take returns the entries of the segment that the scanner is in, and passes over them, if they have been read.
func (a *ahead) take(s *scanner) (entries []expr.Term, ok bool) {
	if len(a.segments) == 0 || a.segments[0].from != s.at {
		return nil, false
	}
	next := a.segments[0]
	entries, a.entries, a.segments = a.entries[:next.entries], a.entries[next.entries:], a.segments[1:]
	s.at = next.to
	s.meter.Spend(next.entries)
	return entries, true
}
