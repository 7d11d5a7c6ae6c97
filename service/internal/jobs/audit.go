package jobs

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// auditor notices that a store has lost what it acknowledged. JetStream cuts a damaged file back
// to its last whole message and carries on, and a file that is merely short looks sound to it.
type auditor struct {
	mu      sync.Mutex
	marks   marks
	saved   string    // the marks as they were last stored
	lastRun time.Time // names the server that had an embedded store before this one
	delved  time.Time // when the last thorough audit began
}

// marks say how far a store had come.
type marks struct {
	versioned
	Streams map[string]mark `json:"streams"`
	Run     time.Time       `json:"run,omitzero"` // names the server that wrote them as it stopped, so that they are exact
}

type mark struct {
	Last      uint64 `json:"last"` // sequence
	Messages  uint64 `json:"messages"`
	Discarded uint64 `json:"discarded,omitempty"` // bytes, by JetStream since it started
}

// audited are the streams that cannot be made again from another, with what each holds.
var audited = map[string]string{bucketStreamName: "job records", objectsStreamName: "large requests and results", journalsName: "progress events"}

// beginAudit checks the store against the marks of its last server.
func (s *Store) beginAudit(ctx context.Context) error {
	data, err := s.readNote(ctx, marksNote)
	if err != nil {
		return err
	}
	a := s.auditor
	if decode(data, &a.marks) != nil || a.marks.Streams == nil {
		a.marks = marks{versioned: versioned{format}, Streams: make(map[string]mark)}
	}
	return s.audit(ctx, true)
}

// audit makes one try at finding and reporting any loss since the marks. Only a thorough one asks
// what JetStream has discarded, and the first after an outage is always so, since NATS may have restarted.
func (s *Store) audit(ctx context.Context, thorough bool) error {
	a := s.auditor
	a.mu.Lock()
	defer a.mu.Unlock()
	began := time.Now()
	thorough = thorough || s.lastOutage.Load().After(a.delved)
	now := marks{versioned: versioned{format}, Streams: make(map[string]mark)}
	var findings []string
	torn := false
	for _, stream := range []jetstream.Stream{s.bucketStream, s.objectsStream, s.journals} {
		info, err := s.describe(ctx, stream, thorough)
		if err != nil {
			return err
		}
		name := info.Config.Name
		before := a.marks.Streams[name]
		exact := !a.marks.Run.IsZero() && a.marks.Run.Equal(a.lastRun)
		after, missing := before.advance(info, exact)
		if now.Streams[name] = after; missing > 0 {
			findings = append(findings, fmt.Sprintf("Stream %s, of %s, lacks %d messages that it had.", name, audited[name], missing))
		}
		torn = torn || name == bucketStreamName && after.Discarded != before.Discarded
	}
	if thorough {
		a.delved = began
	}
	if a.marks.Streams == nil {
		return nil // a worker only asks whether the streams answer
	}
	if len(findings) > 0 || torn {
		if err := s.reportLoss(ctx, findings); err != nil {
			return err // as an outage, so the next audit is thorough too
		}
	}
	if a.marks = now; s.embedded != nil || len(findings) > 0 {
		s.saveMarks(ctx) // a cluster's would be lost with its bucket, so they only keep a loss from being reported twice
	}
	return nil
}

// describe returns the state of a stream that can take writes.
func (s *Store) describe(ctx context.Context, stream jetstream.Stream, thorough bool) (*jetstream.StreamInfo, error) {
	const gapsPerReply = 50_000 // what was discarded comes only with the number of every deleted message
	info, err := stream.Info(ctx)
	if err == nil && thorough && (s.embedded != nil || info.State.NumDeleted < gapsPerReply) {
		info, err = stream.Info(ctx, jetstream.WithDeletedDetails(true))
	}
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", stream.CachedInfo().Config.Name, err)
	}
	if info.Cluster != nil && info.Cluster.Leader == "" {
		return nil, fmt.Errorf("stream %s has no leader", info.Config.Name)
	}
	return info, nil
}

// advance returns a stream's new mark, and how many messages it has lost since this one.
func (m mark) advance(info *jetstream.StreamInfo, exact bool) (next mark, missing uint64) {
	state := info.State
	next = mark{Last: state.LastSeq, Messages: state.Msgs, Discarded: m.Discarded}
	if info.Config.Replicas <= 1 && state.LastSeq < m.Last { // replicas mend each other, and one that is deposed may still answer
		missing = m.Last - state.LastSeq
	}
	if exact && state.Msgs < m.Messages {
		missing = max(missing, m.Messages-state.Msgs)
	}
	if lost := state.Lost; lost != nil && lost.Bytes != m.Discarded {
		next.Discarded, missing = lost.Bytes, max(missing, uint64(len(lost.Msgs)))
	}
	return next, missing
}

// saveMarks stores the marks if it can. Those that it leaves in place are still a lower bound.
func (s *Store) saveMarks(ctx context.Context) {
	data, _ := json.Marshal(s.auditor.marks) // numbers and a time cannot fail
	if string(data) != s.auditor.saved && s.writeNote(ctx, marksNote, data) == nil {
		s.auditor.saved = string(data)
	}
}

// endAudit leaves exact marks beside an embedded store that is about to stop.
func (s *Store) endAudit() {
	ctx, cancel := context.WithTimeout(context.Background(), tryTimeout)
	defer cancel()
	if s.auditor.marks.Streams == nil || s.audit(ctx, false) != nil {
		return
	}
	s.auditor.mu.Lock()
	defer s.auditor.mu.Unlock()
	s.auditor.marks.Run = s.queue.workers.CachedInfo().Created
	s.saveMarks(ctx)
}

// reportLoss fails each job that has left a trace but no record, and writes the note that stands until an operator
// removes it. With no findings and no such job, what JetStream discarded was a write that it never acknowledged.
func (s *Store) reportLoss(ctx context.Context, findings []string) error {
	const mostNamed = 1000
	lost, err := s.orphans(ctx)
	if err != nil || len(findings)+len(lost) == 0 {
		return err
	}
	findings = append(findings, fmt.Sprintf("The records of %d jobs are known to be lost, and those jobs now show as failed. "+
		"Others may be lost without a trace, run again, or answer DATA_LOSS.", len(lost)))
	summary := strings.Join(findings, " ")
	s.log.Error("the job store has lost data", "loss", summary)
	named := lost[:min(len(lost), mostNamed)]
	earlier, err := s.readNote(ctx, lossNote)
	if err != nil {
		return err
	}
	report := fmt.Appendf(nil, "%s: %s\n%s\n", time.Now().UTC().Format(time.RFC3339), summary, strings.Join(named, "\n"))
	if err := s.writeNote(ctx, lossNote, slices.Concat(report, earlier[:min(len(earlier), journalInline)])); err != nil {
		return err
	}
	// Each takes a synced write, so together they may outlast a try.
	return s.failAll(context.WithoutCancel(ctx), lost)
}
