"""Every claim of safety that a person can read about one incident."""

import json
from dataclasses import replace

from incidents.accountability.summary import par_summaries
from incidents.cad.models import Delivery, Webhook
from incidents.cad.webhooks import collecting
from incidents.cad.webhooks.content import EVENTS, delivery_of
from incidents.console.state import board, record
from incidents.review import conformance
from incidents.review.dossier import happening, open_dossier
from incidents.review.replay import board as replayed


class Screens:
    """With a `client`, the API is read over HTTP and webhooks from their queue. Without, both come from
    the functions that make them, which is quicker.
    """

    def __init__(self, incident, client=None):
        self.incident, self.client = incident, client
        self.review = open_dossier(incident).record
        self.last_delivery, self.last_word_to_cad = 0, ""
        self.console = self.read_console()

    def read_console(self):
        return record.accountability([self.incident.pk])[self.incident.pk]

    def claims(self):
        """Those about the whole incident, and by crew those about one."""
        self.console = self.read_console()
        fresh = list(self.incident.chain.events.filter(seq__gt=len(self.review.events)))
        self.review = replace(self.review, events=[*self.review.events, *map(happening, fresh)])
        whole = [*self._api(), *self._standing("console", self.console), *self._board()]
        whole += [*self._webhook(fresh), *self._review()]
        answers = self.console["par"]["answers"] if self.console["par"] else ()
        crews = {answer["crew"] for answer in answers if answer["state"] == "accounted"}
        crews |= {crew["crew"] for crew in self.console["assessment"]["crews"] if not crew["in_doubt"]}
        return whole, crews

    def _api(self):
        pk = self.incident.pk
        if self.client:
            shown = self.client.get(f"/api/v1/incidents/{pk}/").json()
            yield from ["API: nobody unaccounted for"] * (not shown["unaccounted"])
            yield from self._standing(
                "API", self.client.get(f"/api/v1/incidents/{pk}/accountability/").json()
            )
            par = shown["par"]
        else:
            par = par_summaries([self.incident]).get(pk)
        if par and par["state"] == "complete":
            yield "API: PAR complete"

    @staticmethod
    def _standing(where, shown):
        said = {
            "PAR complete": shown["par"] and shown["par"]["state"] == "complete",
            "silence may end": shown["silence_may_end"],
            "nobody in doubt": not shown["assessment"]["in_doubt"],
            "all-clear due": shown["assessment"]["all_clear"] == "due",
        }
        return [f"{where}: {claim}" for claim, made in said.items() if made]

    def _board(self):
        concerns = board.read([self.incident.pk])[self.incident.pk]["concerns"]
        if not concerns or any(concern["tone"] == "good" for concern in concerns):
            yield f"board: {concerns or 'No emergency'}"

    def _webhook(self, events):
        """A receiver believes the last thing that it was told of the PAR."""
        for delivery in self._deliveries(events):
            message = json.loads(delivery.body)
            if message["type"].startswith("par."):
                self.last_word_to_cad = message["type"]
            elif message["data"]["details"].get("purpose") == "mayday_cleared":
                yield "webhook: all-clear"
        if self.last_word_to_cad == "par.completed":
            yield "webhook: PAR complete"

    def _deliveries(self, events):
        if not self.client:
            return [delivery_of(one, self.incident, Webhook(pk=1)) for one in events if one.kind in EVENTS]
        collecting.collect()
        fresh = list(Delivery.objects.filter(pk__gt=self.last_delivery).order_by("pk"))
        self.last_delivery = fresh[-1].pk if fresh else self.last_delivery
        return fresh

    def _review(self):
        pars = [row for row in conformance.pars.judge(self.review) if row.rule == "par_completed"]
        if pars and pars[-1].verdict == conformance.Verdict.MET:
            yield "review: PAR completed, Met"
        stood = replayed.replay(self.review.events)
        if stood.par and stood.par["state"] == "completed":
            yield "review: the board says completed"
