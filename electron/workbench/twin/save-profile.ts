import type { Profile } from '#core/formats/profile/schema';
import type { Library } from '../library/library';

export function profileText(profile: Profile): string {
  return `${JSON.stringify(profile, null, 2)}\n`;
}

/** Never replaces one: where the id is taken, id and name get a number. @returns It as saved. */
export async function saveNewProfile(library: Library, profile: Profile): Promise<Profile> {
  const taken = new Set((await library.list('profile')).map(({ id }) => id));
  let saved = profile;
  for (let number = 2; taken.has(saved.id); number++) {
    saved = { ...profile, id: `${profile.id}-${number}`, name: `${profile.name} ${number}` };
  }
  await library.save('profile', saved.id, profileText(saved));
  return saved;
}
