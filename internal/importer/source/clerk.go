package source

import (
	"cmp"
	"encoding/hex"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/textfile"
)

// clerk is the CSV that Clerk's dashboard exports.
var clerk = format{
	columns: [][]string{
		{"id"}, {"primary_email_address"}, {"verified_email_addresses"}, {"unverified_email_addresses"}, {"username"},
		{"first_name"}, {"last_name"}, {"password_digest"}, {"password_hasher"}, {"totp_secret"}, {"created_at"}, {"banned"},
	},
	signature: []string{"primary_email_address"},
	read:      readClerk,
}

func readClerk(row *textfile.Row, p *Person, _ Options) (err error) {
	list := func(column string) []string {
		return strings.FieldsFunc(row.Get(column), func(r rune) bool { return r == '|' || r == ',' || r == ' ' })
	}
	verified := list("verified_email_addresses")
	all := slices.Concat(list("primary_email_address"), verified, list("unverified_email_addresses"))
	p.Email = cmp.Or(all...)
	isPrimary := func(email string) bool { return strings.EqualFold(email, p.Email) }
	p.Verified = slices.ContainsFunc(verified, isPrimary)
	p.NoVerdict = !row.Has("verified_email_addresses") && !row.Has("unverified_email_addresses")
	if len(slices.DeleteFunc(all, isPrimary)) > 0 {
		p.lose("addresses other than the primary one were left out")
	}
	if row.Bool("banned") {
		p.Status = "banned"
	}
	p.PasswordHash, err = clerkHash(row.Get("password_hasher"), row.Get("password_digest"))
	return err
}

// clerkHash rewrites the digests whose form is Clerk's own. Two of them look
// like Django's but encode their parts differently.
func clerkHash(hasher, digest string) (string, error) {
	switch part := strings.Split(digest, "$"); {
	case hasher == "pbkdf2_sha256" && len(part) == 4:
		iterations, countErr := strconv.Atoi(part[1])
		salt, key, err := saltAndKey(part[2], part[3])
		return password.EncodePBKDF2("sha256", iterations, salt, key), damaged(countErr, err)
	case hasher == "pbkdf2_sha1" && len(part) == 4:
		iterations, countErr := strconv.Atoi(part[1])
		key, err := hex.DecodeString(part[3])
		return password.EncodePBKDF2("sha1", iterations, []byte(part[2]), key), damaged(countErr, err)
	case hasher == "scrypt_firebase" && len(part) == 6:
		salt, key, err := saltAndKey(part[1], part[0])
		separator, signer, configErr := saltAndKey(part[3], part[2])
		rounds, roundsErr := strconv.Atoi(part[4])
		memCost, memCostErr := strconv.Atoi(part[5])
		config := password.Firebase{SignerKey: signer, SaltSeparator: separator, Rounds: rounds, MemCost: memCost}
		return config.Encode(salt, key), damaged(err, configErr, roundsErr, memCostErr)
	case hasher == "scrypt_werkzeug":
		return strings.TrimPrefix(digest, "$"), nil
	}
	return digest, nil
}

// damaged stands for any of errs without quoting a part of a hash.
func damaged(errs ...error) error {
	if cmp.Or(errs...) != nil {
		return errors.New("the password hash is damaged")
	}
	return nil
}
