// Package caller establishes who is calling, and how often they may.
package caller

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

// Anonymous is the identity of every caller of a server that authenticates nobody.
const Anonymous = "anonymous"

type identityKey struct{}

// Identity names the caller of an authenticated call: by its token, or else by the names in its
// certificate. The name lasts across restarts, reveals no secret, and holds only letters, digits and hyphens.
func Identity(ctx context.Context) string {
	if identity, ok := ctx.Value(identityKey{}).(string); ok {
		return identity
	}
	return Anonymous
}

// Authenticator returns the check that gives a call its Identity. With no tokens, it asks for none.
func Authenticator(tokens []string) auth.AuthFunc {
	// Looking up digests takes no time that depends on how much of a guess is right.
	known := make(map[[sha256.Size]byte]bool, len(tokens))
	for _, token := range tokens {
		known[sha256.Sum256([]byte(token))] = true
	}
	return func(ctx context.Context) (context.Context, error) {
		identity := certified(ctx)
		if len(known) > 0 {
			token, err := auth.AuthFromMD(ctx, "bearer")
			if err != nil {
				return nil, status.Error(codes.Unauthenticated, `this server needs a token; send the header "authorization: Bearer TOKEN"`)
			}
			digest := sha256.Sum256([]byte(token))
			if !known[digest] {
				return nil, status.Error(codes.Unauthenticated, "the token is not one of this server's")
			}
			identity = name("token", digest)
		}
		logging.AddFields(ctx, logging.Fields{"caller", identity})
		return context.WithValue(ctx, identityKey{}, identity), nil
	}
}

func certified(ctx context.Context) string {
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok && len(info.State.VerifiedChains) > 0 {
			leaf := info.State.VerifiedChains[0][0]
			return name("cert", sha256.Sum256(fmt.Append(nil, leaf.Subject, leaf.DNSNames, leaf.EmailAddresses, leaf.URIs)))
		}
	}
	return Anonymous
}

func name(kind string, digest [sha256.Size]byte) string {
	return kind + "-" + hex.EncodeToString(digest[:12])
}
