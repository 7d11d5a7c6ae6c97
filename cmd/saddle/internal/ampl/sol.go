package ampl

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"os"
	"strconv"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
)

// AMPL's solve_result_num, with Ipopt's values where it has them.
// None lies from 100 to 199, a doubtful range that callers show as solved.
const (
	codeSolved         = 0
	codeAcceptable     = 1
	codeInfeasible     = 200
	codeUnbounded      = 300
	codeIterationLimit = 400
	codeTimeLimit      = 401
	codeInterrupted    = 403
	codeStalled        = 500
	codeUndefined      = 550
	codeBadOption      = 552
	codeNoMemory       = 553
	codeInternal       = 554
	codeOtherFailure   = 599
)

func codeOf(r *pb.Result) int {
	switch r.Status {
	case pb.Status_STATUS_OPTIMAL:
		if r.Acceptable {
			return codeAcceptable
		}
		return codeSolved
	case pb.Status_STATUS_INFEASIBLE, pb.Status_STATUS_LOCAL_MINIMUM:
		return codeInfeasible
	case pb.Status_STATUS_UNBOUNDED:
		return codeUnbounded
	case pb.Status_STATUS_ITERATION_LIMIT:
		return codeIterationLimit
	case pb.Status_STATUS_TIME_LIMIT:
		return codeTimeLimit
	case pb.Status_STATUS_CANCELLED:
		return codeInterrupted
	case pb.Status_STATUS_STALLED:
		return codeStalled
	case pb.Status_STATUS_UNDEFINED:
		return codeUndefined
	default:
		return codeOtherFailure
	}
}

// answer is the content of a .sol file.
type answer struct {
	message   string // one line
	code      int
	result    *pb.Result         // nil if there is no point to report
	estimates []interior.Outputs // for sIPOPT's suffixes
}

// layout is the form of .sol file that a caller can read.
type layout struct {
	header
	objective int  // from 1
	bare      bool // the file ends with x
	ipopts    bool // Ipopt's phrase is on line 2, and both suffixes are present, as Pyomo's APPSI requires
}

func writeSol(path string, l layout, a answer) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	x, duals := a.result.GetX(), a.result.GetRowDuals()
	if len(x) > 0 && len(duals) == 0 {
		duals = make([]float64, l.rows) // equations have no objective to change
	}
	w := bufio.NewWriterSize(file, min(4096+20*len(x), 1<<16))
	if l.ipopts {
		a.message += "\nIn Ipopt's terms: " + ipoptPhrase(a.code)
	}
	count := len(l.options)
	if l.boundTolerance != "" {
		count += 2
	}
	fmt.Fprintf(w, "%s\n\nOptions\n%d\n", a.message, count)
	for _, value := range append(l.options, l.rows, len(duals), l.variables, len(x)) {
		fmt.Fprintln(w, value)
	}
	if l.boundTolerance != "" {
		fmt.Fprintln(w, l.boundTolerance)
	}
	for _, vector := range [][]float64{duals, x} {
		for _, value := range vector {
			_, _ = w.Write(appendReal(w.AvailableBuffer(), value)) // Flush reports it
		}
	}
	if !l.bare {
		fmt.Fprintf(w, "objno %d %d\n", max(l.objective-1, 0), a.code)
	}
	if !l.bare && len(x) > 0 {
		l.writeSuffix(w, "ipopt_zU_out", a.result.GetUpperDuals())
		l.writeSuffix(w, "ipopt_zL_out", a.result.GetLowerDuals())
		writeEstimates(w, a.estimates)
	}
	return cmp.Or(w.Flush(), file.Close())
}

// The kinds of suffix.
const realOnVariables, realOnRows = 4, 5

// writeEstimates lists zeros too, since a caller reads each estimate by name.
func writeEstimates(w *bufio.Writer, estimates []interior.Outputs) {
	write := func(kind int, name string, values []float64) {
		if len(values) > 0 {
			fmt.Fprintf(w, "suffix %d %d %d 0 0\n%s\n", kind, len(values), len(name)+1, name)
		}
		for i, value := range values {
			writeEntry(w, i, value)
		}
	}
	for k, e := range estimates {
		name := "sens_sol_state_" + strconv.Itoa(k+1)
		write(realOnVariables, name, e.X)
		write(realOnRows, name, e.Duals.Row)
		write(realOnVariables, name+"_z_L", e.Duals.Lower)
		write(realOnVariables, name+"_z_U", e.Duals.Upper)
	}
}

func writeEntry(w *bufio.Writer, index int, value float64) {
	_, _ = w.Write(appendReal(append(strconv.AppendInt(w.AvailableBuffer(), int64(index), 10), ' '), value)) // Flush reports it
}

// writeSuffix writes the non-zero values of a real suffix on the variables.
func (l layout) writeSuffix(w *bufio.Writer, name string, values []float64) {
	count := 0
	for _, value := range values {
		if value != 0 {
			count++
		}
	}
	if count == 0 && !l.ipopts {
		return
	}
	fmt.Fprintf(w, "suffix %d %d %d 0 0\n%s\n", realOnVariables, max(count, 1), len(name)+1, name)
	if count == 0 {
		fmt.Fprintln(w, "0 0") // the AMPL Solver Library refuses an empty suffix
	}
	for j, value := range values {
		if value != 0 {
			writeEntry(w, j, value)
		}
	}
}

// appendReal ends a line with the shortest text that reads back as value.
func appendReal(line []byte, value float64) []byte {
	switch {
	case math.IsInf(value, 1):
		return append(line, "Infinity\n"...)
	case math.IsInf(value, -1):
		return append(line, "-Infinity\n"...)
	}
	return append(strconv.AppendFloat(line, value, 'g', -1, 64), '\n')
}
