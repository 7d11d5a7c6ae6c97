package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/base/text"
	"github.com/saddle/saddle/service"
)

// serveSecurity holds the flags that name a server's secrets.
type serveSecurity struct {
	cert, key, clientCA string
	callers, operators  tokenSource
}

// tokenSource is a file of tokens, and a variable that lists more. No flag does, since it would show them to every user of the machine.
type tokenSource struct{ flag, variable, file string }

func (s *serveSecurity) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.cert, "tls-cert", "", "PEM `file` of the server's certificate chain; turns on TLS")
	flags.StringVar(&s.key, "tls-key", "", "PEM `file` of the server's private key")
	flags.StringVar(&s.clientCA, "tls-client-ca", "", "PEM `file` of the authorities that sign clients' certificates; turns on mutual TLS")
	s.callers.addFlag(flags, "token-file", "SADDLE_SERVER_TOKENS", "bearer tokens")
	s.operators.addFlag(flags, "operator-token-file", "SADDLE_OPERATOR_TOKENS", "tokens that may also watch and stop every caller's solves")
}

func (s *tokenSource) addFlag(flags *pflag.FlagSet, flag, variable, what string) {
	s.flag, s.variable = flag, variable
	flags.StringVar(&s.file, flag, "", "`file` of "+what+", one a line; $"+variable+" adds more, between commas")
}

func (s *serveSecurity) load(config *service.Config) (err error) {
	if config.TLS, err = s.tlsConfig(); err != nil {
		return err
	}
	if config.Tokens, err = s.callers.tokens(); err != nil {
		return err
	}
	config.OperatorTokens, err = s.operators.tokens()
	return err
}

func (s *serveSecurity) tlsConfig() (*tls.Config, error) {
	if s.cert == "" && s.key == "" && s.clientCA == "" {
		return nil, nil
	}
	if s.cert == "" || s.key == "" {
		return nil, errors.New("TLS needs both --tls-cert and --tls-key")
	}
	certificate, err := tls.LoadX509KeyPair(s.cert, s.key)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if s.clientCA == "" {
		return config, nil
	}
	authorities, err := os.ReadFile(s.clientCA)
	if err != nil {
		return nil, fmt.Errorf("--tls-client-ca: %w", err)
	}
	config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(authorities) {
		return nil, fmt.Errorf("--tls-client-ca: %s holds no PEM certificate", s.clientCA)
	}
	return config, nil
}

// tokens refuses a source that is named but empty, which would otherwise leave the server open.
func (s *tokenSource) tokens() ([]string, error) {
	list, set := os.LookupEnv(s.variable)
	tokens := strings.Fields(strings.ReplaceAll(list, ",", " "))
	if set && len(tokens) == 0 {
		return nil, fmt.Errorf("$%s holds no token; give one, or unset it", s.variable)
	}
	if s.file == "" {
		return tokens, nil
	}
	data, err := os.ReadFile(s.file)
	if err == nil {
		data, err = text.Decode(data)
	}
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", s.flag, err)
	}
	var listed []string
	for _, line := range text.Lines(data) {
		if token := strings.TrimSpace(string(line)); token != "" && !strings.HasPrefix(token, "#") {
			listed = append(listed, token)
		}
	}
	if len(listed) == 0 {
		return nil, fmt.Errorf("--%s: %s holds no token; put one on each line", s.flag, s.file)
	}
	return append(listed, tokens...), nil
}
