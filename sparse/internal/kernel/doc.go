// Package kernel holds the inner loops of the sparse factorisations. Each
// exists in plain Go and in assembly for amd64 and arm64; a [Set] chooses among them.
// The noasm build tag leaves only plain Go.
//
// Dense matrices are kept in bands of eight rows. A band holds its columns one
// after another, so entry (i, j) is at 8j + i%8 of band i/8, and eight columns
// of a band make a tile. A column of a band is one AVX-512 register, and a band
// is already the packed operand of a matrix product, so nothing is repacked.
//
// The finished factor is kept in strips of up to four columns, without padding.
// A strip holds its strict lower triangle by rows, then each row below it, so
// that a triangular solve reads memory once and in order.
package kernel

//go:generate go run -C generate .
//go:generate go run -C generate ./neon
