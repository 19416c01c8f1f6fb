import type { Profile } from '#core/formats/profile/schema';
import type { Library } from './library';

export function profileText(profile: Profile): string {
  return `${JSON.stringify(profile, null, 2)}\n`;
}

/** Never replaces a profile: where the id is taken, id and name get a number. Returns the result. */
export async function saveNewProfile(library: Library, profile: Profile): Promise<Profile> {
  let saved = profile;
  await library.saveNew('profile', profile.id, (id, number) => {
    if (number) saved = { ...profile, id, name: `${profile.name} ${number}` };
    return profileText(saved);
  });
  return saved;
}
