package service

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/gateway"
)

const smallExample = `{"example": {"name": "P1", "grid": 4}}`

type answer struct {
	code   int
	header http.Header
	body   string
}

// request prepares a call such as "GET /v1/solves". Headers come as names and values in turn.
func request(ctx context.Context, route string, body io.Reader, headers ...string) *http.Request {
	method, path, _ := strings.Cut(route, " ")
	r := must(http.NewRequestWithContext(ctx, method, "http://127.0.0.1:8080"+path, body))
	r.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	r.Host = r.Header.Get("Host")
	return r
}

func (f *fixture) fetch(t *testing.T, route, body string, headers ...string) answer {
	response, err := f.web.Do(request(t.Context(), route, strings.NewReader(body), headers...))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func bearing(token string) []string { return []string{"Authorization", "Bearer " + token} }

func (a answer) want(t *testing.T, code int, words string) answer {
	t.Helper()
	if a.code != code || !strings.Contains(a.body, words) {
		t.Errorf("got %d %.300s; want %d with %q", a.code, a.body, code, words)
	}
	return a
}

func TestHTTPStreamsALineAnEvent(t *testing.T) {
	f := serve(t, nil)
	got := f.fetch(t, "POST /v1/solve", smallExample, requestIDHeader, "by-curl").want(t, http.StatusOK, `"STATUS_OPTIMAL"`)
	var events []*pb.SolveResponse
	for line := range strings.Lines(got.body) {
		events = append(events, new(pb.SolveResponse))
		if err := protojson.Unmarshal([]byte(line), events[len(events)-1]); err != nil {
			t.Fatal(err)
		}
	}
	id := got.header.Get(wire.SolveHeader)
	if overGRPC, _, err := f.watch(t.Context(), &pb.WatchSolveRequest{Id: id}); !sameEvents(events, overGRPC) {
		t.Errorf("the lines are not the events that gRPC gives: %v", err)
	}
	f.fetch(t, "GET /v1/solves?states=SOLVE_STATE_COMPLETED&page_size=1", "").want(t, http.StatusOK, id)
	if lines := f.fetch(t, "GET /v1/solves/"+id+"/events?skipProgress=true", "").want(t, http.StatusOK, `"finished"`).body; strings.Count(lines, "\n") != 2 {
		t.Errorf("without progress come %s", lines)
	}
	if strings.Count(f.logs.String(), `"request_id":"by-curl"`) != 3 || !strings.Contains(f.scrape(), `grpc_code="OK",grpc_method="Solve",grpc_service="saddle.v1.SolverService",grpc_type="server_stream"} 1`) {
		t.Errorf("the call is not logged or counted as one of gRPC is:\n%s", f.logs)
	}
	f.fetch(t, "POST /v1/solve", "\uFEFF"+smallExample+"\r\n").want(t, http.StatusOK, `"STATUS_OPTIMAL"`)
	const oneByOne = `{"a": {"row_indices": [0], "column_indices": [0], "values": [2]}, "right_hand_sides": [{"primal": [6]}]}`
	f.fetch(t, "POST /v1/kkt", oneByOne).want(t, http.StatusOK, `"converged":true`)
}

func TestEveryRouteNeedsATokenAndShowsNothingOfAnotherCaller(t *testing.T) {
	f := serve(t, func(c *Config) { withTokens(c); c.Jobs.Data = t.TempDir() })
	solve := idOf(f.hold(as(t.Context(), alice), t))
	var submitted pb.SubmitJobResponse
	if err := protojson.Unmarshal([]byte(f.fetch(t, "POST /v1/jobs", `{"solve": `+smallExample+`}`, bearing(alice)...).body), &submitted); err != nil {
		t.Fatal(err)
	}
	job := submitted.Job.Id
	for _, route := range gateway.Routes() {
		path := strings.NewReplacer("solves/{id}", "solves/"+solve, "jobs/{id}", "jobs/"+job).Replace(route.Pattern)
		f.fetch(t, path, "{}").want(t, http.StatusUnauthorized, "needs a token")
		f.fetch(t, path, "{}", bearing(alice+"0")...).want(t, http.StatusUnauthorized, "not one of")
		if got := f.fetch(t, path, "{}", bearing(bob)...); path != route.Pattern {
			got.want(t, http.StatusNotFound, "NOT_FOUND")
		} else if strings.Contains(got.body, solve) || strings.Contains(got.body, job) {
			t.Errorf("%s shows another caller %s", path, got.body)
		}
	}
	f.fetch(t, "GET /v1/jobs/"+job+"/events", "", bearing(alice)...).want(t, http.StatusOK, "JOB_STATE_COMPLETED")
	f.fetch(t, "POST /v1/solves/"+solve+"/stop", "", bearing(operator)...).want(t, http.StatusOK, `"stopRequested":true`)
}

func TestHTTPRefusesAnotherSitesPage(t *testing.T) {
	f := serve(t, func(c *Config) { c.HTTPHosts = []string{"solver.test"} })
	for _, c := range []struct {
		code    int
		headers []string
	}{
		{http.StatusOK, []string{"Origin", "http://127.0.0.1:8080", "Sec-Fetch-Site", "same-origin"}},
		{http.StatusOK, []string{"Host", "localhost:9000"}},
		{http.StatusOK, []string{"Host", "[::1]:8080"}},
		{http.StatusOK, []string{"Host", "Solver.test", "Origin", "https://solver.test"}},
		{http.StatusForbidden, []string{"Origin", "http://other.test"}},
		{http.StatusForbidden, []string{"Origin", "http://127.0.0.1:3000"}},
		{http.StatusForbidden, []string{"Origin", "null"}},
		{http.StatusForbidden, []string{"Host", "other.test:8080", "Origin", "http://other.test:8080"}},
		{http.StatusForbidden, []string{"Sec-Fetch-Site", "cross-site"}},
	} {
		for _, route := range []string{"POST /v1/solve", "GET /v1/solves"} {
			if got := f.fetch(t, route, smallExample, c.headers...); got.code != c.code {
				t.Errorf("%s with %v gives %d %.200s", route, c.headers, got.code, got.body)
			}
		}
	}
	page := f.fetch(t, "GET /", "", "Sec-Fetch-Site", "cross-site").want(t, http.StatusOK, "<title>")
	if policy := page.header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("the page's policy is %q", policy)
	}
}

func TestHTTPNamesWhatIsWrong(t *testing.T) {
	f := serve(t, func(c *Config) {
		c.Limits.MessageBytes, c.Limits.UploadBytes, c.Limits.Variables = 64<<10, 128<<10, 1000
	})
	f.fetch(t, "POST /v1/solve", `{"exampel": {}}`).want(t, http.StatusBadRequest, "exampel")
	f.fetch(t, "POST /v1/solve", `{"variables": ["x"]}`).want(t, http.StatusBadRequest, "no short forms. Its fields are example, blocks, formulas")
	f.fetch(t, "POST /v1/solve", smallExample, "Content-Type", "text/plain").want(t, http.StatusBadRequest, "application/json")
	f.fetch(t, "GET /v1/solves?states=running", "").want(t, http.StatusBadRequest, "SOLVE_STATE_WAITING")
	f.fetch(t, "GET /v1/solves?size=1", "").want(t, http.StatusBadRequest, "no parameter")
	f.fetch(t, "GET /v1/solve", "").want(t, http.StatusNotFound, "POST /v1/solve")
	f.fetch(t, "POST /v1/solve", `{"example": {"name": "P1"}}`).want(t, http.StatusTooManyRequests, "--max-variables")
	f.fetch(t, "POST /v1/solve", smallExample+strings.Repeat(" ", 64<<10)).want(t, http.StatusTooManyRequests, "--max-message-size")
	f.fetch(t, "POST /v1/solve", `{"formulas": {"variables": [`+strings.Repeat("{},", 10_000)+`{}]}}`).want(t, http.StatusTooManyRequests, "--max-upload-size")
	f.wantIdle(t)
}

func TestHTTPAndGRPCShareACallersRate(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.Rate = 1 }, func(t *testing.T, f *fixture) {
		f.list(t.Context())
		f.fetch(t, "GET /v1/solves", "").want(t, http.StatusTooManyRequests, "--max-rate")
	})
}

func TestHangingUpOnHTTPEndsTheSolve(t *testing.T) {
	f := serve(t, nil)
	response, err := f.web.Do(request(t.Context(), "POST /v1/solve", strings.NewReader(protojson.Format(creeping(30, 100_000)))))
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	if _, finished, _ := f.watch(t.Context(), &pb.WatchSolveRequest{Id: response.Header.Get(wire.SolveHeader)}); finished.State != pb.SolveState_SOLVE_STATE_CANCELLED {
		t.Errorf("it finished as %v", finished)
	}
	f.wantIdle(t)
}

func TestAnHTTPStreamMayBeSilentForLongerThanAClientMay(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.Solves, c.Limits.ClientTimeout = 1, time.Second }, func(t *testing.T, f *fixture) {
		ahead := f.gate.NewPass()
		must(ahead.Start(t.Context()))
		time.AfterFunc(time.Hour, ahead.Release)
		f.fetch(t, "POST /v1/solve", smallExample).want(t, http.StatusOK, `{"waiting":`).want(t, http.StatusOK, "STATUS_OPTIMAL")
	})
}
