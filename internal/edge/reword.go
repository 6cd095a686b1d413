package edge

import "github.com/postern-auth/postern/internal/fault"

// Reword is Failure.Reworded for a route whose words are not the rest of its
// style's. An error that the table does not name, or nil, is returned as it is.
func Reword(err error, table map[string]*fault.Error) error {
	if err == nil {
		return nil
	}
	if f := Explain(err); table[f.Code] != nil {
		return f.Reworded(table).Error
	}
	return err
}

// Replace gives with in place of any fault of that kind, which becomes its
// Cause. Any other error, or nil, is returned as it is.
func Replace(err error, kind fault.Kind, with *fault.Error) error {
	if err != nil && fault.Of(err).Kind == kind {
		return with.Because(err)
	}
	return err
}

// RenameField makes an error blame a field by the name that it has in the route's request.
func RenameField(err error, from, to string) error {
	if err == nil || fault.Of(err).Field != from {
		return err
	}
	return fault.Of(err).At(to)
}

// Excuse hides that a token was no good, for a logout that succeeds whatever it is given.
func Excuse(err error) error {
	if err != nil && fault.Of(err).Kind == fault.Unauthenticated {
		return nil
	}
	return err
}

// Refusing returns a guard that answers with refusal wherever g finds no good token.
func (g Guard) Refusing(refusal *fault.Error) Guard {
	return Guard{Session: g.Session, Check: func(c *Call) error {
		return Replace(g.pass(c), fault.Unauthenticated, refusal)
	}}
}
