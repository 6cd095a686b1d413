// Command pocketbase is PocketBase as the benchmark runs it: stock, with the
// request log off and, on first start, a number of verified users.
//
// It is a module of its own because PocketBase needs a newer Go than Postern.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/pocketbase/pocketbase"
	"github.com/pocketbase/pocketbase/core"
)

func main() {
	app := pocketbase.New()
	app.OnServe().BindFunc(func(e *core.ServeEvent) error {
		e.InstallerFunc = nil // it would open a browser
		settings := e.App.Settings()
		settings.Logs.MaxDays = 0
		settings.RateLimits.Enabled = false
		if err := errors.Join(e.App.Save(settings), e.App.RunInTransaction(seed)); err != nil {
			return err
		}
		return e.Next()
	})
	if err := app.Start(); err != nil {
		log.Fatal(err)
	}
}

// seed makes BENCH_USERS users who share BENCH_PASSWORD, and writes a token
// for each, one a line, to BENCH_TOKENS. It does nothing if there are users.
func seed(app core.App) error {
	count, err := strconv.Atoi(os.Getenv("BENCH_USERS"))
	if err != nil {
		return fmt.Errorf("BENCH_USERS: %w", err)
	}
	users, err := app.FindCollectionByNameOrId("users")
	if err != nil {
		return err
	}
	if n, err := app.CountRecords(users); err != nil || n > 0 {
		return err
	}
	// Postern sends no mail at sign-in, so neither should its peer.
	users.AuthAlert.Enabled = false
	if err := app.Save(users); err != nil {
		return err
	}

	model := core.NewRecord(users)
	model.SetPassword(os.Getenv("BENCH_PASSWORD"))
	hash := model.GetString("password:hash")

	var tokens []byte
	for i := range count {
		user := core.NewRecord(users)
		user.Id = fmt.Sprintf("%015d", i) // so that the client can name the record
		user.SetEmail(fmt.Sprintf("user%d@example.com", i))
		user.Set("name", fmt.Sprintf("User %d", i))
		user.SetVerified(true)
		user.SetRaw("password", &core.PasswordFieldValue{Hash: hash})
		user.RefreshTokenKey()
		if err := app.SaveNoValidate(user); err != nil {
			return err
		}
		token, err := user.NewAuthToken()
		if err != nil {
			return err
		}
		tokens = append(append(tokens, token...), '\n')
	}
	return os.WriteFile(os.Getenv("BENCH_TOKENS"), tokens, 0o600)
}
