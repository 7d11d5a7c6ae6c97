// Package page holds the page on which solves are watched. Its source is in src, and
// `npm run build` makes dist from that. dist is committed, so that a Go build needs no Node.js.
package page

import (
	"embed"
	"io/fs"
	"net/http"
)

//go:embed dist
var files embed.FS

// policy lets the page load nothing from elsewhere, run nothing that a model's text holds, and be framed by nobody.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Handler serves the page at /, and its files beside it.
func Handler() http.Handler {
	dist, _ := fs.Sub(files, "dist") // which fails only for an invalid name
	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(dist))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		routes.ServeHTTP(w, r)
	})
}
