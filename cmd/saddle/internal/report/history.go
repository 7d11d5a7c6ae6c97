package report

import pb "github.com/saddle/saddle/gen/saddle/v1"

// Printer shows the events of one solve after another.
type Printer interface {
	Event(*pb.SolveResponse) error
	// Compare sets the finished solves side by side, if there are several.
	Compare([]*History) error
}

// History is a solve's events, less the iterates.
type History struct {
	Label      string
	Started    *pb.Started
	Iterations []*pb.Iteration
	Result     *pb.Result
}

// Record keeps an event, and takes its iterate away.
func (h *History) Record(event *pb.SolveResponse) {
	switch e := event.Event.(type) {
	case *pb.SolveResponse_Started:
		h.Started = e.Started
	case *pb.SolveResponse_Iteration:
		e.Iteration.X = nil
		h.Iterations = append(h.Iterations, e.Iteration)
	case *pb.SolveResponse_Result:
		h.Result = e.Result
	}
}

// NotSolved says whether the solve ended in anything but an optimum or a root.
func (h *History) NotSolved() bool { return h.Result.GetStatus() != pb.Status_STATUS_OPTIMAL }
