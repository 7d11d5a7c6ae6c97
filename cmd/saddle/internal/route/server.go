// Package route takes a request to the solver, in this process or on a server.
package route

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/internal/base/text"
)

// TokenVariable holds a bearer token. No flag does, as other users can read a command line.
const TokenVariable = "SADDLE_TOKEN"

// Server says how to reach a server. Without an Address, solves run in this process.
type Server struct {
	Address       string
	tokenFile     string
	tls           bool
	ca, cert, key string
}

// AddFlags declares the flags of every command that calls a server.
func (s *Server) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.Address, "server", s.Address, "`address` of a saddle server, such as 127.0.0.1:50051")
	flags.StringVar(&s.tokenFile, "token-file", "", "`file` that holds the server's bearer token (default $"+TokenVariable+")")
	flags.BoolVar(&s.tls, "tls", false, "encrypt the connection, trusting the system's authorities")
	flags.StringVar(&s.ca, "tls-ca", "", "PEM `file` of the authorities to trust instead; turns on TLS")
	flags.StringVar(&s.cert, "tls-cert", "", "PEM `file` of this client's certificate, for mutual TLS")
	flags.StringVar(&s.key, "tls-key", "", "PEM `file` of this client's private key")
}

// Client returns a client of the server. The caller closes it.
func (s *Server) Client() (*saddle.Client, error) {
	token, err := s.token()
	if err != nil {
		return nil, err
	}
	config, err := s.tlsConfig()
	if err != nil {
		return nil, err
	}
	client, err := saddle.NewClient(s.Address, saddle.WithToken(token), saddle.WithTLS(config))
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "saddle: ")) // which the program says itself
	}
	return client, nil
}

func (s *Server) token() (string, error) {
	if s.tokenFile == "" {
		return strings.TrimSpace(os.Getenv(TokenVariable)), nil
	}
	data, err := os.ReadFile(s.tokenFile)
	if err == nil {
		data, err = text.Decode(data)
	}
	if err != nil {
		return "", fmt.Errorf("reading the token: %w", err)
	}
	words := strings.Fields(string(data))
	if len(words) != 1 {
		return "", fmt.Errorf("%s holds %d words; it should hold one token and nothing else", s.tokenFile, len(words))
	}
	return words[0], nil
}

func (s *Server) tlsConfig() (*tls.Config, error) {
	if !s.tls && s.ca == "" && s.cert == "" && s.key == "" {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if s.ca != "" {
		authorities, err := os.ReadFile(s.ca)
		if err != nil {
			return nil, fmt.Errorf("reading the authorities to trust: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("%s holds no PEM certificate", s.ca)
		}
	}
	if (s.cert == "") != (s.key == "") {
		return nil, errors.New("a client certificate and its key come together; give both")
	}
	if s.cert != "" {
		pair, err := tls.LoadX509KeyPair(s.cert, s.key)
		if err != nil {
			return nil, fmt.Errorf("reading the client certificate: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
