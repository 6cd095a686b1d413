package otp

import "github.com/postern-auth/postern/internal/edge"

// providerRoutes are GET /NAME and its callback, for every provider.
func (s *style) providerRoutes() []edge.Route {
	flow := edge.ProviderFlow{
		Policy: s.policy, Prefix: s.prefix, SignedIn: setCookies,
		Home: s.cfg.AppOrigin + "/dashboard", Login: s.cfg.AppOrigin + "/login",
	}
	return flow.Routes("", s.cfg.Styles[s.policy.Style].Limit("provider"))
}
