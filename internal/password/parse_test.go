package password

import (
	"errors"
	"strings"
	"testing"
)

const (
	clerkHash      = "$2b$10$U4C0ZY8OG8y41F9LusfKyu3HRMBL0rCZcKBVsXhgr.n8Ou6FPhzO2"
	betterAuthHash = "7ba240f42bdbfb2d3c5bb745627fab68:dffd094f04a58a4fb8b9bffe7e741352eb530cc209eef15336a9b02e26c7ae4541f2d7778a47fc22a1afa778e93c26cd884bd0de56026120a5527f591ac9b3a5"
	djangoScrypt   = "scrypt$16384$seasalt$8$1$Qj3+9PPyRjSJIebHnG81TMjsqtaIGxNQG/aEB/NYafTJ7tibgfYz71m0ldQESkXFRkdVCBhhY8mx7rQwite/Pw=="
	saltAndKey     = "$c2FsdHNhbHQ$AAAAAAAAAAAAAAAAAAAAAA"
)

// Vectors named for a project or an RFC are published by it, or made by its
// library. Those named for a form were made with Python's hashlib and crypt.
var vectors = []struct{ name, plain, stored string }{
	{"Clerk", "Kk4aPMeiaRpAs2OeX1NE", clerkHash},
	{"bcrypt, Django's form", "Kk4aPMeiaRpAs2OeX1NE", "bcrypt$" + clerkHash},
	{"Better Auth", "correct horse", betterAuthHash},
	{"Django PBKDF2", "lètmein", "pbkdf2_sha256$390000$seasalt$8xBlGd3jVgvJ+92hWPxi5ww0uuAuAnKgC45eudxro7c="},
	{"Django scrypt", "lètmein", djangoScrypt},
	{"Django argon2", "secret", "argon2$argon2id$v=19$m=102400,t=2,p=8$Y041dExhNkljRUUy$TMa6A8fPJhCAUXRhJXCXdw"},
	{"Argon2 reference", "password", "$argon2i$v=19$m=256,t=2,p=1$c29tZXNhbHQ$iekCn0Y3spW+sCcFanM2xBT63UP2sghkUoHLIUpWRS8"},
	{"Firebase", "user1password", "$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk=jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==$42xEC+ixf3L2lw==$lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ=="},
	{"bcrypt with SHA-256, Django's form", "lètmein", "bcrypt_sha256$$2b$04$abcdefghijklmnopqrstuulyx/yrfLnuLCi6gwFG5mrkJjuQKpL6S"},
	{"bcrypt, PHP's form", "lètmein", "$2y$04$abcdefghijklmnopqrstuuanVo7Xut1CH8VGIGlz1JovQh9GJbbtG"},
	{"PBKDF2, passlib's form", "lètmein", "$pbkdf2-sha512$1000$..9zYWx0$8EPmmfd40hfSvt26BIWTjj6aot6FmCNPWj9qYtESGzEbLVq76XDwL8NtM84uGNMUg1LAWsM6vshMfOKJmPOAFg"},
	{"PBKDF2, Flask's form", "lètmein", "pbkdf2:sha256:1000$seasalt$26066bc977b619af32b20e976f390ba537723d0ac7aac8a76cbf419e78605f80"},
	{"scrypt, Flask's form", "lètmein", "scrypt:1024:8:1$seasalt$faa3b68d391551b3cd96789390763dea575224ab3853459089ff146d695f3b7c090cd84a3a0fa93ed0dc9224fa670d2a904bca210d4c74e35f1b1b16ae9a2236"},
	{"RFC 6070", "password", "$pbkdf2-sha1$i=4096,l=20$c2FsdA$SwB5AbdlSJq+rUnZJvch0GWkKcE"},
	{"RFC 7914", "password", "$scrypt$ln=10,r=8,p=16$TmFDbA$/bq+HJ00cgB4VucZDQHp/nxq18vII3gw53N2Y0s3MWIurzDZLiKjiG/xCSedmDDaxyevuUqD7m2DYMvfoswGQA"},
}

func TestForeignHashesVerifyAndAreStale(t *testing.T) {
	for _, v := range vectors {
		t.Run(v.name, func(t *testing.T) {
			wantVerify(t, v.plain, v.stored, true, true)
			wantVerify(t, v.plain+"x", v.stored, false, false)
		})
	}
}

func TestForeignHashesUseTheirSourcesNormalisation(t *testing.T) {
	wantVerify(t, "\uff43orrect horse", betterAuthHash, true, true)
	wantVerify(t, "le\u0300tmein", djangoScrypt, false, false)
}

func TestUnusableHashesAreRefusedWithoutBeingComputed(t *testing.T) {
	for stored, want := range map[string]error{
		"hunter22":                             errUnknown,
		"md5$seasalt$3f86d0d3d465b7b458c231bf": errUnknown,
		"$pbkdf2-md5$i=1" + saltAndKey:         errUnknown,
		"$2x" + clerkHash[3:]:                  errUnknown,

		"$argon2d$v=19$m=64,t=1,p=1" + saltAndKey: errArgon2Kind,
		"$argon2i$m=64,t=1,p=1" + saltAndKey:      errArgon2Kind,

		clerkHash[:59]: errMalformed,
		"$argon2id$v=19$m=64,t=0,p=1" + saltAndKey: errMalformed,
		"$argon2id$v=19$m=64,t=1,p=1$c2FsdA$":      errMalformed,
		"pbkdf2_sha256$1000$salt$AA==":             errMalformed,
		"$fbscrypt$v=1,n=14,r=8,p=1,ss=,sk=$AA$":   errMalformed,
		"$scrypt$ln=-1,r=8,p=1" + saltAndKey:       errMalformed,

		"$2b$31" + clerkHash[6:]:                              errTooCostly,
		"$argon2id$v=19$m=4194304,t=1,p=1" + saltAndKey:       errTooCostly,
		"$argon2id$v=19$m=65536,t=100000,p=1" + saltAndKey:    errTooCostly,
		"$argon2id$v=19$m=65536,t=1,p=256" + saltAndKey:       errTooCostly,
		"pbkdf2_sha256$2000000000" + saltAndKey:               errTooCostly,
		"$scrypt$ln=64,r=8,p=1" + saltAndKey:                  errTooCostly,
		"$scrypt$ln=1,r=2147483647,p=2147483647" + saltAndKey: errTooCostly,
	} {
		ok, _, err := NewHasher().Verify(t.Context(), "x", stored)
		if ok || !errors.Is(err, want) || !errors.Is(Check(stored), want) || strings.Contains(err.Error(), stored) {
			t.Errorf("%s: %v, %v; want %v", stored, ok, err, want)
		}
	}
}

func FuzzAcceptedHashesStayWithinTheMemoryCeiling(f *testing.F) {
	for _, v := range vectors {
		f.Add(v.stored)
	}
	f.Fuzz(func(t *testing.T, stored string) {
		if d, err := parse(stored); err == nil && (d.memory < 0 || d.memory > maxMemory) {
			t.Errorf("%q needs %d bytes", stored, d.memory)
		}
	})
}
