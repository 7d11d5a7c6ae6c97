package ampl

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

func TestTheSolFileHasTheProtocolsLayout(t *testing.T) {
	result := &pb.Result{X: []float64{0.1, math.Inf(1)}, RowDuals: []float64{2}, LowerDuals: []float64{0, 0}, UpperDuals: []float64{0, -1e-9}}
	for nl, want := range map[string]string{
		"g3 1 1 0\t# problem\n 2 1 1 0 0\n":      "3 1 1 0 1 1 2 2",
		"b4 0 3 0 7 1e-05\r\n\r\n2\t1 1\r\n\x00": "6 0 3 0 7 1 1 2 2 1e-05",
		"g\n2 1 1\n":                             "3 1 1 0 1 1 2 2",
	} {
		path := filepath.Join(t.TempDir(), "a.sol")
		if err := writeSol(path, layout{header: readHeader([]byte(nl)), objective: 1}, answer{message: "done", code: codeTimeLimit, result: result}); err != nil {
			t.Fatal(err)
		}
		want = "done\n\nOptions\n" + strings.ReplaceAll(want, " ", "\n") + "\n2\n0.1\nInfinity\nobjno 0 401\nsuffix 4 1 13 0 0\nipopt_zU_out\n1 -1e-09\n"
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("%q gives\n%s\nwant\n%s", nl, got, want)
		}
	}
}

func TestLaterSourcesOfOptionsWin(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("ipopt.opt", []byte("tol 0.1\nmaxit 1\nmemory 1\nma57_pivtol 1\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	t.Setenv("ipopt_options", "max_iter=2 memory=2 mu_init=1")
	s, err := readSettings("ipopt", []string{
		"memory=3", "mu_init=1", `hessian_approximation="limited-memory"`, "warm_start_init_point=yes",
		"derivative_test=first-order", "max_wall_time=5", "max_cpu_time=1e20", "outlev=0", "server=127.0.0.1:1",
	})
	want := &pb.Options{
		Tol: new(0.1), MaxIter: new(int32(2)), Memory: new(int32(3)), Hessian: pb.Hessian_HESSIAN_LBFGS,
		WarmStart: new(true), CheckDerivatives: new(true), MaxCpuTime: new(5.0),
	}
	if err != nil || !proto.Equal(s.solver, want) || s.PrintLevel != 0 || s.server.Address != "127.0.0.1:1" {
		t.Errorf("got %+v with %v, %v; want %v", s, s.solver, err, want)
	}
	if !reflect.DeepEqual(s.ignored, []string{"ma57_pivtol", "mu_init"}) {
		t.Errorf("ignored %q", s.ignored)
	}
}

func TestABadOptionIsNamedAsTheUserWroteIt(t *testing.T) {
	for setting, want := range map[string]string{
		"mu_stratgy=adaptive":       "option mu_stratgy: no such option; did you mean mu_strategy?",
		"run_sense=yes":             "did you mean run_sens?",
		"maxit=-1":                  `option maxit: "-1" is not valid`,
		"hessian_approximation=sr1": "give one of exact, limited-memory",
		"obj_scaling_factor=-1d0":   "change the objective's sense",
		"mu_target=1e-2":            "option mu_target: ",
		"--json":                    "run `saddle solve`",
		"tls=perhaps":               `option tls: "perhaps" is not valid`,
	} {
		if _, err := readSettings("saddle", []string{setting}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v; want %s", setting, err, want)
		}
	}
}

func TestANameThatBothProgramsHaveIsIpoptsUnlessOurMethodIsNamed(t *testing.T) {
	s, err := readSettings("saddle", []string{"sigma_max=100", "obj_scaling_factor=10", "mu_target=0"})
	if err != nil || s.solver.SigmaMax != nil || len(s.ignored) != 3 {
		t.Errorf("got %v, ignoring %q, and %v", s.solver, s.ignored, err)
	}
	if s, err = readSettings("saddle", []string{"sigma_max=0.25", "mode=paper"}); err != nil || s.solver.GetSigmaMax() != 0.25 {
		t.Errorf("got %v, %v", s.solver, err)
	}
}

func TestIpoptsTolerancesAndScalingReachTheInteriorPointMethodAlone(t *testing.T) {
	given := []string{"constr_viol_tol=1e-8", "dual_inf_tol=2", "compl_inf_tol=1d-6", "bound_push=1e-10", "nlp_scaling_method=user-scaling"}
	want := &pb.Options{
		ConstrViolTol: new(1e-8), DualInfTol: new(2.0), ComplInfTol: new(1e-6), BoundPush: new(1e-10),
		NlpScalingMethod: pb.Scaling_SCALING_USER_SCALING,
	}
	if s, err := readSettings("saddle", given); err != nil || !proto.Equal(s.solver, want) || len(s.ignored) > 0 {
		t.Errorf("got %v, ignoring %q, and %v", s.solver, s.ignored, err)
	}
	for _, choice := range []string{"algorithm=newton", "mode=paper", "forcing=constant"} {
		if s, err := readSettings("saddle", append(given, choice)); err != nil || len(s.setAside) != len(given) || len(s.ignored) > 0 {
			t.Errorf("%s: set aside %q and ignored %q, with %v", choice, s.setAside, s.ignored, err)
		}
	}
	s, err := readSettings("saddle", []string{"nlp_scaling_method=equilibration-based"})
	if err != nil || s.solver.NlpScalingMethod != pb.Scaling_SCALING_GRADIENT_BASED {
		t.Errorf("got %v, %v", s.solver, err)
	}
}

func TestAnAcceptablePointHasIpoptsCode(t *testing.T) {
	if code := codeOf(&pb.Result{Status: pb.Status_STATUS_OPTIMAL, Acceptable: true}); code != 1 {
		t.Errorf("got %d; want 1", code)
	}
}

func TestAnObjectiveThatTheModelLacksIsABadOption(t *testing.T) {
	t.Chdir(t.TempDir())
	const nl = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\nO0 0\no5\nv0\nn2\nb\n3\n"
	if err := os.WriteFile("a.nl", []byte(nl), 0o644); err != nil {
		t.Fatal(err)
	}
	err := Call{Program: "saddle", Args: []string{"a", "-AMPL", "objno=2"}, Stdout: io.Discard, Stderr: io.Discard}.Run(t.Context())
	if sol, _ := os.ReadFile("a.sol"); err != nil || !strings.HasSuffix(string(sol), " 552\n") {
		t.Errorf("got %v, and\n%s", err, sol)
	}
}

func FuzzHeader(f *testing.F) {
	f.Add([]byte("g3 1 3 0 1e-5 # x\n2 1 1\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if h := readHeader(data); len(h.options) < 2 {
			t.Errorf("callers cannot read a .sol with the options %v", h.options)
		}
	})
}
