package team

// leastShare is the shortest range of a light loop that repays waking a thread.
const leastShare = 1 << 14

// Shares is how many of the threads a light loop of n steps can keep busy. At 1, run it directly.
func Shares(threads, n int) int { return max(1, min(threads, n/leastShare)) }

// Splitter shares light loops among threads. One that is kept allocates on first use only,
// provided that the loop's body is a function value that is kept too.
type Splitter struct {
	team      Team
	do        func(from, to int)
	shares, n int
}

// Split cuts 0 to n−1 into so many ranges, and gives each to do on a thread of its own.
func (s *Splitter) Split(shares, n int, do func(from, to int)) {
	if shares == 1 {
		do(0, n)
		return
	}
	s.do, s.shares, s.n = do, shares, n
	s.team.Start(shares)
	defer s.team.Stop()
	s.team.Run((*splitJob)(s), shares)
}

type splitJob Splitter

func (s *splitJob) Do(_, share int) { s.do(share*s.n/s.shares, (share+1)*s.n/s.shares) }

// Split is for a loop that runs once.
func Split(shares, n int, do func(from, to int)) { new(Splitter).Split(shares, n, do) }

// Both runs two functions at once.
func Both(first, second func()) {
	Split(2, 2, func(from, _ int) { []func(){first, second}[from]() })
}
