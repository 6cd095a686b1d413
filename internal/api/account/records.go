package account

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

const (
	eventsPerPage   = 50
	eventsPerExport = 5000 // an export is made in memory, and even strangers can add events
)

type event struct {
	At     edge.Time `json:"at"`
	Action string    `json:"action"`
	Detail string    `json:"detail"`
	Actor  string    `json:"actor"` // self, anonymous or administrator
	client
}

func eventOf(e *store.Event) event {
	actor := e.ActorName
	if e.ActorID == e.UserID {
		actor = "self"
	}
	return event{edge.Time(e.At), e.Action, e.Detail, actor, clientOf(e.IP, e.UserAgent)}
}

type eventPage struct {
	Events     []event `json:"events"`
	NextCursor *string `json:"nextCursor"`
}

func (a api) events(c *edge.Call, _ edge.None) (page eventPage, err error) {
	before, err := strconv.ParseInt(cmp.Or(c.Query("cursor"), "0"), 10, 64)
	if err != nil || before < 0 {
		return page, fault.Validation("cursor", "cursor must be the nextCursor of the page before.")
	}
	events, err := a.auth.OwnEvents(c.Context(), c.Caller, before, eventsPerPage+1)
	return pageOf(events, eventsPerPage), err
}

// pageOf takes up to one event more than size, which shows that another page follows.
func pageOf(events []*store.Event, size int) eventPage {
	if len(events) <= size {
		return eventPage{edge.List(events, eventOf), nil}
	}
	return eventPage{edge.List(events[:size], eventOf), new(strconv.FormatInt(events[size-1].Number, 10))}
}

// export holds no hash, secret or token.
type export struct {
	ExportedAt edge.Time `json:"exportedAt"`
	Account    profile   `json:"account"`
	sessionList
	Identities []identity  `json:"identities"`
	Passkeys   []passkey   `json:"passkeys"`
	Promotions []Promotion `json:"promotions"`
	eventPage
}

func (a api) export(c *edge.Call, _ edge.None) (export, error) {
	d, err := a.auth.ExportOwnData(c.Context(), c.Caller, eventsPerExport+1)
	if err != nil {
		return export{}, err
	}
	c.Header().Set("Content-Disposition", `attachment; filename="account.json"`)
	return export{
		edge.Time(d.At), profileOf(d.Caller, d.User), sessionsOf(d.Caller, d.Sessions),
		edge.List(d.Identities, identityOf), edge.List(d.Passkeys, passkeyOf),
		edge.List(d.Promotions, PromotionOf), pageOf(d.Events, eventsPerExport),
	}, nil
}

// Download answers as GET /api/account/export does, for a page that has set Call.Caller.
func Download(c *edge.Call, service *auth.Service) error {
	file, err := api{service}.export(c, edge.None{})
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, file)
}
