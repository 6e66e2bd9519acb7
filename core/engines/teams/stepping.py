"""One step of the teams: sense, decide, then move everyone at once."""

import numpy as np

from ...agents.movement import move_agents
from ...agents.riding import riders
from ...agents.velocity_sampling import TAKING_UP, dodges
from ...arrays import Bools, Floats, Vectors
from ...geometry.vectors import as_rows, capped, direction
from ...work import Work
from . import behaviours
from .combining import COMBINERS
from .leading import review_progress
from .steering import REACTION, Steering
from .traffic import leaving_forces
from .wander import pick_wander_goals
from .world import World

IDLING = 0.35  # of a member's pace: a change of speed in a second
FIRM = 0.1  # the mobility of those who dodge or ride
USUAL_PACE = 1.3  # m/s: that of the walker whom a site's speed limits are for
STEPS_A_SEARCH, STEPS_A_REVIEW = 3, 6


def advance(world: World) -> Work[None]:
    beat = world.steps_done % STEPS_A_REVIEW
    world.sense(
        nearby=world.roster.changed or beat % STEPS_A_SEARCH == 0, afar=beat == 2 or not world.steps_done
    )
    if beat == 1:
        yield from _review(world)
    world.wayfinder.move()
    world.slots.move(world.step)
    if world.roster.changed:
        _cast(world)
    _move(world, *_forces(world))
    world.steps_done += 1
    world.animate()
    world.roster.follow_leaders(world.step)
    world.remove_caught()


def _review(world: World) -> Work[None]:
    """The decisions that can wait a few steps."""
    members, roster = world.members, world.roster
    review_progress(world)
    yield from world.wayfinder.review(world.time)
    world.slots.measure()
    for index, crowd in enumerate(world.crowds):
        leaders = np.flatnonzero(roster.leads & (members.crowd == index) & ~members.animated)
        if crowd.goal is None and crowd.path is None and crowd.does("lead") and len(leaders):
            pick_wander_goals(world, index, members.team[leaders], STEPS_A_REVIEW * world.step)
        if crowd.path is not None and not crowd.does("follow_path"):
            # Whoever takes over goes on from where the leader had got to.
            own = np.flatnonzero(members.present & (members.crowd == index))
            world.paths.along[own] = world.paths.along[roster.leader[members.team[own]]]


def _cast(world: World) -> None:
    """Find who acts on each rule."""
    members, leads = world.members, world.roster.leads
    world.casts, world.roster.changed = [], False
    world.filing_out = np.flatnonzero(members.present & ~np.isnan(world.roster.way_out))
    for index, crowd in enumerate(world.crowds):
        own = np.arange(*members.starts[index : index + 2])
        own = own[members.present[own] & ~members.animated[own] & np.isnan(world.roster.way_out[own])]
        predator, leader = members.predator[own], leads[own]
        roles = {
            "team": own[~predator],
            "leader": own[leader & ~predator],
            "followers": own[~leader],
            "predators": own[predator],
            "everyone": own,
        }
        world.casts.append([roles[rule.who] for rule in crowd.rules])
        world.hunts[own] = predator
        for rule in crowd.rules:
            world.hunts[roles[rule.who]] |= rule.behaviour == "attack"


def _forces(world: World) -> tuple[Vectors, Bools]:
    """The force on each member, and who is running."""
    members = world.members
    force, running = np.zeros(len(members), complex), np.zeros(len(members), bool)
    for index, (crowd, cast) in enumerate(zip(world.crowds, world.casts, strict=True)):
        first, last = members.starts[index : index + 2]
        if not crowd.rules or first == last:
            continue
        forces, alarmed = np.zeros((len(cast), last - first), complex), False
        for row, rule, who in zip(forces, crowd.rules, cast, strict=True):
            if not len(who):
                continue
            view = Steering(world, index, rule, who)
            push = getattr(behaviours, rule.behaviour)(view) * rule.weight
            if rule.run:
                running[who] |= (push != 0) | view.engaged
                alarmed = True
            elif alarmed:
                push *= ~running[who]
            row[who - first] = push
        chances = np.array([rule.chance for rule in crowd.rules])
        force[first:last] = COMBINERS[crowd.combine](forces, crowd.force, chances, world.randoms[index])
        world.pull[first:last] = np.abs(forces).sum(axis=0)
    if len(who := world.filing_out):
        force[who] = leaving_forces(world, who)
    return force, running


def _speed_limits(world: World, running: Bools) -> Floats | float:
    """On stairs. Followers may go a little faster than their leader, or they could never close up."""
    members, site = world.members, world.ground.site
    world.conveyed[:] = False
    if not site.has_stairs:
        return np.inf
    limit = site.speed_limit(as_rows(members.place), members.z)
    world.conveyed = np.isfinite(limit) & members.present & ~world.is_slow
    pace = np.where(running, members.run, np.where(world.roster.leads, members.pace, members.top))
    return limit * np.sqrt(pace / USUAL_PACE)


def _move(world: World, force: Vectors, running: Bools) -> None:
    members, bodies, ground = world.members, world.nearby.bodies, world.ground
    # Those who have arrived stand still, and do not creep for ever under forces that nearly balance.
    idle = world.roster.arrived[members.team] & (np.abs(force) < IDLING * members.pace) & world.is_slow
    force = np.where(idle, -members.velocity / world.step, force)
    wish = capped(members.velocity + force * REACTION, np.where(running, members.run, members.top))
    velocity, mobility = (
        members.steer(force, running, world.step, _speed_limits(world, running)),
        np.ones(len(members)),
    )
    if len(ground.dynamic_obstacles):
        who, better = dodges(
            members,
            bodies,
            wish,
            ground.dynamic_obstacles,
            ground.walls,
            world.time,
            top=members.top,
            run=members.run,
        )
        # A dodge is a side step, which needs no turn, and teammates make room for it.
        change = capped((better - members.velocity[who]) / TAKING_UP, 1.5 * members.force[who])
        velocity[who], mobility[who] = members.velocity[who] + change * world.step, FIRM
        world.dodged_at[who] = world.time
    aboard, belt = riders(members, ground.site)
    if len(aboard):
        velocity[aboard], members.heading[aboard], mobility[aboard] = belt, direction(belt), FIRM
        world.conveyed[aboard] = members.present[aboard]
    room = world.nearby.clearances()
    hit = move_agents(
        members,
        bodies,
        velocity,
        world.step,
        ground.site,
        world.discs,
        mobility=mobility,
        clearance=room,
        ghosts=not world.solid,
    )
    world.touched[hit], world.last_moved = True, bodies
