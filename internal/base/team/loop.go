package team

// For and Pair take a loop's arguments apart from its body, so that a short loop allocates nothing.
// A body must therefore capture no variable.

// piece is how much of a light loop a thread claims at a time.
const piece = leastShare / 2

// For covers 0 to n−1 with ranges, which threads share if there are enough.
func For[A any](threads, n int, args A, do func(args A, from, to int)) {
	if shares := ForShortLoop(Shares(threads, n)); shares > 1 {
		(&loop[A]{args: args, n: n, do: do}).run(shares)
	} else {
		do(args, 0, n)
	}
}

type loop[A any] struct {
	team Team
	args A
	n    int
	do   func(args A, from, to int)
}

func (l *loop[A]) run(size int) {
	l.team.Start(size)
	defer l.team.Stop()
	l.team.Run(l, (l.n+piece-1)/piece)
}

func (l *loop[A]) Do(_, item int) { l.do(l.args, item*piece, min((item+1)*piece, l.n)) }

// Pair runs two light loops of n steps in all, at once if they are long enough. Neither may touch what the other writes.
func Pair[A any](threads, n int, args A, first, second func(args A)) {
	if ForShortLoop(Shares(threads, n)) > 1 {
		(&pair[A]{args: args, do: [2]func(A){first, second}}).run()
	} else {
		first(args)
		second(args)
	}
}

type pair[A any] struct {
	team Team
	args A
	do   [2]func(args A)
}

func (p *pair[A]) run() {
	p.team.Start(len(p.do))
	defer p.team.Stop()
	p.team.Run(p, len(p.do))
}

func (p *pair[A]) Do(_, item int) { p.do[item](p.args) }
