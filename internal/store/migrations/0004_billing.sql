-- When Stripe was last asked about an account. A miss is remembered here too.
CREATE TABLE billing_syncs (
    user_id    TEXT PRIMARY KEY REFERENCES users (id) ON DELETE CASCADE,
    attempt    BIGINT NOT NULL,
    asked_at   BIGINT,
    awaited_at BIGINT,
    tried_at   BIGINT,
    synced_at  BIGINT
);

CREATE TABLE billing_attempts (
    number                 {{serial}},
    user_id                TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    at                     BIGINT NOT NULL,
    status                 TEXT NOT NULL,
    reason                 TEXT NOT NULL,
    stripe_customer_id     TEXT NOT NULL,
    stripe_subscription_id TEXT NOT NULL
);
CREATE INDEX billing_attempts_by_user ON billing_attempts (user_id, number);

CREATE TABLE billing_plans (
    number            {{serial}},
    stripe_price_id   TEXT NOT NULL UNIQUE,
    stripe_product_id TEXT NOT NULL,
    name              TEXT NOT NULL,
    settings          TEXT NOT NULL,
    amount            BIGINT NOT NULL,
    currency          TEXT NOT NULL,
    interval_unit     TEXT NOT NULL,
    interval_count    BIGINT NOT NULL,
    trial_days        BIGINT NOT NULL,
    active            BOOLEAN NOT NULL,
    created_at        BIGINT NOT NULL,
    updated_at        BIGINT
);

CREATE TABLE billing_subscriptions (
    number                 {{serial}},
    user_id                TEXT NOT NULL UNIQUE REFERENCES users (id) ON DELETE CASCADE,
    stripe_subscription_id TEXT NOT NULL UNIQUE,
    stripe_customer_id     TEXT NOT NULL,
    stripe_price_id        TEXT NOT NULL REFERENCES billing_plans (stripe_price_id),
    status                 TEXT NOT NULL,
    quantity               BIGINT NOT NULL,
    discounts              TEXT NOT NULL,
    cancel_at_period_end   BOOLEAN NOT NULL,
    period_start           BIGINT,
    period_end             BIGINT,
    trial_start            BIGINT,
    trial_end              BIGINT,
    canceled_at            BIGINT,
    resumes_at             BIGINT,
    next_billing_at        BIGINT,
    check_at               BIGINT,
    created_at             BIGINT NOT NULL,
    updated_at             BIGINT
);
CREATE INDEX billing_subscriptions_by_customer ON billing_subscriptions (stripe_customer_id);
CREATE INDEX billing_subscriptions_by_price ON billing_subscriptions (stripe_price_id);
CREATE INDEX billing_subscriptions_by_check ON billing_subscriptions (check_at);

-- A promotion never changes: other terms are another promotion.
CREATE TABLE billing_promotions (
    number           {{serial}},
    source           TEXT NOT NULL,
    name             TEXT NOT NULL,
    stripe_coupon_id TEXT NOT NULL,
    percent_off      DOUBLE PRECISION NOT NULL,
    amount_off       BIGINT NOT NULL,
    currency         TEXT NOT NULL,
    days             BIGINT NOT NULL,
    shopify_order_id BIGINT NOT NULL,
    UNIQUE (source, name, stripe_coupon_id, percent_off, amount_off, currency, days, shopify_order_id)
);

CREATE TABLE billing_redemptions (
    user_id            TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    promotion          BIGINT NOT NULL REFERENCES billing_promotions (number),
    shopify_order_id   BIGINT UNIQUE,
    code               TEXT NOT NULL,
    stripe_discount_id TEXT NOT NULL,
    applied_at         BIGINT NOT NULL,
    valid_until        BIGINT,
    PRIMARY KEY (user_id, promotion)
);

-- user_id is set when an account claims the record, which happens only once.
CREATE TABLE billing_legacy_users (
    legacy_id TEXT PRIMARY KEY,
    email     TEXT NOT NULL UNIQUE,
    promotion BIGINT REFERENCES billing_promotions (number),
    user_id   TEXT UNIQUE REFERENCES users (id) ON DELETE CASCADE
);
