import { Dialler } from "../../net/dial";
import type { Route } from "../../net/line";
import type { Reading } from "../../net/socket-reader";
import { issuerFetch } from "../http/issuer-fetch";
import { tunnel } from "../http/tunnel";

/** An HTTP proxy is always asked for a tunnel, since the dialogue is Sluice's own. */
export const diallerFor = (route: Route, reading: Reading): Dialler =>
  new Dialler(route, reading, { tunnel, fetch: issuerFetch(route) });
