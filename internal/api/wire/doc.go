// Package wire holds what both ends of a call share: the translation between the
// messages of saddle.v1 and the solvers' Go types, the errors that name a field,
// and the two ways in which a large message travels.
package wire
