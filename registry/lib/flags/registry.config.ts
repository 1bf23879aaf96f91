// `flags new` and `flags sync` rewrite the lines between the tags. The rest is yours.

// @fargo-flags:imports
import * as f_button_style from "./defs/button-style.flag";
import * as f_upload_limit_mb from "./defs/upload-limit-mb.flag";
import * as f_welcome_banner from "./defs/welcome-banner.flag";
// @fargo-flags:imports:end

export const registry = {
  // @fargo-flags:registry
  "button-style": f_button_style.default,
  "upload-limit-mb": f_upload_limit_mb.default,
  "welcome-banner": f_welcome_banner.default,
  // @fargo-flags:registry:end
} as const;

/** A flag reaches browsers only if it is listed here, and its file says so too. */
export const clientFlagKeys = [
  // @fargo-flags:public
  "button-style",
  "welcome-banner",
  // @fargo-flags:public:end
] as const;
