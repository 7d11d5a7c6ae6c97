package team

// leastShare is the shortest range of a light loop that repays waking a thread.
const leastShare = 1 << 14

// Shares is how many of the threads a light loop of n steps can keep busy. At 1, run it directly.
func Shares(threads, n int) int { return max(1, min(threads, n/leastShare)) }

// Split cuts 0 to n−1 into so many ranges, and gives each to do on a thread of its own.
func Split(shares, n int, do func(from, to int)) {
	var t Team
	t.Start(shares)
	defer t.Stop()
	t.Run(jobFunc(func(share int) { do(share*n/shares, (share+1)*n/shares) }), shares)
}

// Both runs two functions at once.
func Both(first, second func()) {
	Split(2, 2, func(from, _ int) { []func(){first, second}[from]() })
}

type jobFunc func(item int)

func (f jobFunc) Do(_, item int) { f(item) }
