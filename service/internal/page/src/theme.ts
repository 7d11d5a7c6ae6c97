import { byId } from "./dom.js";

const themeKey = "saddle-theme";

/** Follows the system's theme until the button picks the other. */
export function offerThemes(changed: () => void): void {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = (): boolean => (localStorage.getItem(themeKey) ?? (system.matches ? "dark" : "light")) === "dark";
  const apply = (): void => {
    document.documentElement.style.colorScheme = isDark() ? "dark" : "light";
    byId("theme").textContent = isDark() ? "Light" : "Dark";
    changed();
  };
  byId("theme").onclick = () => {
    if (isDark() === system.matches) localStorage.setItem(themeKey, isDark() ? "light" : "dark");
    else localStorage.removeItem(themeKey);
    apply();
  };
  system.onchange = apply;
  apply();
}
