"""The exchange with an OpenID Connect provider: the code flow, with PKCE. Authlib checks what comes back."""

import hmac
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import BaseApp, FrameworkIntegration, OAuth2Mixin, OpenIDMixin
from authlib.integrations.httpx_client import OAuth2Client
from joserfc.errors import JoseError

from extraboard.domain.errors import NoResult
from extraboard.runtime.trust import new_context
from extraboard.services.console.accounts.provider import Claims, ProviderEnvironment, claim


class RelyingParty(OAuth2Mixin[Any], OpenIDMixin, BaseApp[Any]):
    """The state, the nonce and the verifier all follow from one secret in the browser's cookie, so any
    replica can finish what another began."""

    client_cls = OAuth2Client

    def __init__(self, provider: ProviderEnvironment) -> None:
        self._provider = provider
        super().__init__(
            FrameworkIntegration("extraboard"),
            client_id=provider.oidc_client_id,
            client_secret=provider.oidc_client_secret.get_secret_value() or None,
            server_metadata_url=f"{provider.oidc_issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": " ".join(dict.fromkeys(["openid", *provider.oidc_scopes.split()])),
                "code_challenge_method": "S256",
                "timeout": 10,
                "verify": new_context(),
            },
        )

    def address(self, secret: str, back: str, *, afresh: bool) -> str:
        """Where the browser goes. `afresh` has the provider ask who is there, even if it thinks it knows."""
        parts = {name: derived(secret, name) for name in ("state", "nonce", "code_verifier")}
        with _explained():
            return str(
                self.create_authorization_url(back, **parts, **{"prompt": "login"} if afresh else {})["url"]
            )

    def claims(self, secret: str, back: str, code: str) -> Claims:
        with _explained():
            token = self.fetch_access_token(back, code=code, code_verifier=derived(secret, "code_verifier"))
            if (claims := self.parse_id_token(token, derived(secret, "nonce"))) is None:
                raise NoResult("the provider sent no ID token")
            wanted = (self._provider.oidc_groups_claim, self._provider.oidc_badge_claim, "name", "email")
            if (
                any(claim(claims, name) is None for name in wanted)
                and "userinfo_endpoint" in self.server_metadata
            ):
                return {**self.userinfo(token={**token, "userinfo": claims}), **claims}
            return claims


def derived(secret: str, purpose: str) -> str:
    return hmac.new(secret.encode(), purpose.encode(), "sha256").hexdigest()


@contextmanager
def _explained() -> Iterator[None]:
    """By the error's code or kind alone, since its text may quote a code or a token."""
    try:
        yield
    except (AuthlibBaseError, JoseError) as error:
        raise NoResult(f"the exchange failed with {str(error.error)[:60]}") from None
    except httpx2.HTTPStatusError as error:
        raise NoResult(f"the provider answered {error.response.status_code}") from None
    except (httpx2.HTTPError, httpx2.InvalidURL) as error:
        raise NoResult(f"the provider could not be reached ({type(error).__name__})") from None
    except (ValueError, KeyError, RuntimeError) as error:
        raise (
            error if isinstance(error, NoResult) else NoResult("the answer was not OpenID Connect")
        ) from None
